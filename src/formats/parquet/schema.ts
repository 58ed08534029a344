// A Parquet schema as columns. The rules for old forms of lists and maps are those of the format's LogicalTypes.md.
import type { SchemaElement, SchemaTree } from 'hyparquet';
import * as types from '../../types/sql-type.js';
import { damaged } from '../file-errors.js';
import { integerType, storedDecimal, type StoredType, UNITS } from '../stored-values.js';

/** A column of values in the file. */
export interface Leaf {
  readonly kind: 'leaf';
  /** Its place among the chunks of a row group. */
  readonly index: number;
  readonly stored: StoredType;
  readonly definition: number;
  readonly repetition: number;
}

/** A value is NULL where the definition level is below `definition`. A list is empty where it is no higher. */
export type Shape =
  | Leaf
  | {
      readonly kind: 'struct';
      readonly definition: number;
      readonly names: readonly string[];
      readonly parts: readonly Shape[];
    }
  /** Its parts are the element, or the key and the value. */
  | {
      readonly kind: 'list' | 'map';
      readonly definition: number;
      readonly repetition: number;
      readonly parts: readonly Shape[];
    };

const WIDTHS: Partial<Record<string, number>> = { BOOLEAN: 1, INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8, INT96: 12 };
const TIME_UNITS = { MILLIS: UNITS.millis, MICROS: UNITS.micros, NANOS: UNITS.nanos };

function storedInteger({ logical_type: logical, converted_type: converted }: SchemaElement, width: number): StoredType {
  const name = logical?.type ?? converted ?? '';
  if (name === 'DATE') return { type: types.DATE, layout: 'signed', width };
  if (name.startsWith('TIME')) {
    const unit = logical && 'unit' in logical ? logical.unit : name.endsWith('MILLIS') ? 'MILLIS' : 'MICROS';
    return {
      type: name.startsWith('TIMESTAMP') ? types.TIMESTAMP : types.TIME,
      layout: 'signed',
      width,
      unit: TIME_UNITS[unit],
    };
  }
  const [bits, signed] =
    logical?.type === 'INTEGER'
      ? [logical.bitWidth, logical.isSigned]
      : [Number(/INT_(\d+)/.exec(name)?.[1] ?? 8 * width), !name.startsWith('UINT')];
  return { type: integerType(bits, signed), layout: signed ? 'signed' : 'unsigned', width };
}

function storedTypeOf(element: SchemaElement): StoredType {
  const { type, logical_type: logical, converted_type: converted } = element;
  const width = type === 'FIXED_LEN_BYTE_ARRAY' ? (element.type_length ?? -1) : WIDTHS[type ?? ''];
  if (!type || (width ?? 0) < 0) throw damaged('a column has no type');
  const [name, isInteger] = [logical?.type ?? converted ?? '', type === 'INT32' || type === 'INT64'];
  if (type === 'BOOLEAN') return { type: types.BOOLEAN, layout: 'flags', width };
  if (type === 'INT96') return { type: types.TIMESTAMP, layout: 'julian', width };
  if (type === 'FLOAT' || type === 'DOUBLE')
    return { type: width === 4 ? types.REAL : types.DOUBLE, layout: 'float', width };
  if (name === 'DECIMAL') {
    const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return storedDecimal(precision, scale, !isInteger, width);
  }
  if (isInteger) return storedInteger(element, width ?? 8);
  if (name === 'UUID' && width === 16) return { type: types.TEXT, layout: 'uuid', width };
  if (name === 'FLOAT16' && width === 2) return { type: types.REAL, layout: 'half', width };
  if (converted === 'INTERVAL' && width === 12) return { type: types.INTERVAL, layout: 'months, days, millis', width };
  return { type: /^(STRING|UTF8|ENUM|JSON)$/.test(name) ? types.TEXT : types.BLOB, layout: 'bytes', width };
}

function holdsElementsItself({ element, children }: SchemaTree, listName: string): boolean {
  const [only, ...others] = children;
  if (!only || others.length > 0 || only.element.repetition_type === 'REPEATED') return true;
  return element.name === 'array' || element.name === `${listName}_tuple`;
}

export function shapesOf(root: SchemaTree): Shape[] {
  let leaves = 0;
  const field = (node: SchemaTree, definition: number, repetition: number): Shape => {
    const { repetition_type: occurrence } = node.element;
    if (occurrence !== 'REPEATED') return value(node, definition + Number(occurrence === 'OPTIONAL'), repetition);
    return {
      kind: 'list',
      definition,
      repetition: repetition + 1,
      parts: [value(node, definition + 1, repetition + 1)],
    };
  };
  const value = ({ element, children }: SchemaTree, definition: number, outer: number): Shape => {
    const [entries] = children;
    if (!entries)
      return { kind: 'leaf', index: leaves++, stored: storedTypeOf(element), definition, repetition: outer };
    const name = element.logical_type?.type ?? element.converted_type ?? '';
    if (!/^(LIST|MAP)/.test(name) || children.length > 1 || entries.element.repetition_type !== 'REPEATED') {
      const parts = children.map((child) => field(child, definition, outer));
      return { kind: 'struct', definition, names: children.map((child) => child.element.name), parts };
    }
    const repetition = outer + 1;
    const isMap = name !== 'LIST' && entries.children.length === 2;
    const parts =
      !isMap && holdsElementsItself(entries, element.name)
        ? [value(entries, definition + 1, repetition)]
        : entries.children.map((child) => field(child, definition + 1, repetition));
    return { kind: isMap ? 'map' : 'list', definition, repetition, parts };
  };
  return root.children.map((child) => field(child, 0, 0));
}

export function leavesOf(shape: Shape): Leaf[] {
  return shape.kind === 'leaf' ? [shape] : shape.parts.flatMap(leavesOf);
}
