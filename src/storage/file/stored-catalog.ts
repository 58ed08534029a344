// The catalog as the file has it, in JSON. These shapes are the format: they change only with its version.
import { parseOne } from '../../parser/parse.js';
import type { SqlType } from '../../types/sql-type.js';
import { defined } from '../../types/errors.js';
import { isInterval, type Value } from '../../types/value.js';
import type { View } from '../catalog.js';
import type { Check, ForeignKey, Index, SegmentFacts, Table, TableColumn } from '../table.js';
import type { Extent } from './extents.js';

export type StoredValue = null | boolean | string | readonly [months: number, days: number, micros: string];

export type StoredSegment = readonly [block: Extent, min: string, max: string, hasNulls: boolean, sketch: string];

export interface StoredGroup {
  readonly rows: number;
  readonly open: boolean;
  readonly segments: readonly StoredSegment[];
  readonly deleted?: readonly [bitmap: Extent, count: number];
  readonly indexes?: readonly (readonly [name: string, table: Extent])[];
  /** Rows that the log has added to an open group. */
  readonly added?: readonly (readonly StoredValue[])[];
}

interface StoredColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly notNull: boolean;
  readonly default?: string;
  readonly identity?: readonly [always: boolean, next: string, step: string];
}

export interface StoredDefinition {
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly Index[];
  readonly checks: readonly Check[];
  readonly foreignKeys: readonly ForeignKey[];
}

export interface StoredTable {
  readonly kind: 'table';
  readonly name: string;
  readonly definition: StoredDefinition;
  readonly groups: readonly StoredGroup[];
}

export type StoredView = Omit<View, 'query'>;
export type StoredEntry = StoredTable | StoredView;

/** A new group; some groups of the table as it was; or its open group with more rows, and other deletions. */
export type GroupChange =
  StoredGroup | readonly [first: number, count: number] | Pick<StoredGroup, 'added' | 'deleted'>;

export interface TableChange extends Pick<StoredTable, 'kind' | 'name'> {
  /** Absent if it is as it was. */
  readonly definition?: StoredDefinition;
  readonly groups: readonly GroupChange[];
}

/** One record of the log. */
export interface Commit {
  readonly dropped: readonly string[];
  readonly changed: readonly (TableChange | StoredView)[];
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

function fromBase64(text: string): Uint8Array {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

export function storeValue(value: Value): StoredValue {
  if (value === null || typeof value === 'boolean') return value;
  if (isInterval(value)) return [value.months, value.days, String(value.micros)];
  return value instanceof Uint8Array ? toBase64(value) : Object.is(value, -0) ? '-0' : String(value);
}

export function loadValue(stored: StoredValue, { kind }: SqlType): Value {
  if (stored === null || typeof stored === 'boolean') return stored;
  if (typeof stored !== 'string') return { months: stored[0], days: stored[1], micros: BigInt(stored[2]) };
  if (kind === 'text' || kind === 'blob') return kind === 'text' ? stored : fromBase64(stored);
  return kind === 'real' || kind === 'double' ? Number(stored) : BigInt(stored);
}

export function storeFacts(block: Extent, { min, max, hasNulls, sketch }: SegmentFacts): StoredSegment {
  return [block, String(min), String(max), hasNulls, toBase64(sketch)];
}

export function loadFacts([, min, max, hasNulls, sketch]: StoredSegment): SegmentFacts {
  return { min: BigInt(min), max: BigInt(max), hasNulls, sketch: fromBase64(sketch) };
}

export function storeDefinition({ columns, indexes, checks, foreignKeys }: Table): StoredDefinition {
  return {
    columns: columns.map(({ name, type, notNull, default: initial, identity }) => ({
      name,
      type,
      notNull,
      default: initial?.source,
      identity: identity && [identity.always, String(identity.start), String(identity.step)],
    })),
    indexes: indexes.map(({ name, role, columns, method }) => ({ name, role, columns, method })),
    checks: checks.map(({ name, source }) => ({ name, source })),
    foreignKeys: foreignKeys.map(({ name, columns, parent, references, onDelete, onUpdate }) => ({
      name,
      columns,
      parent,
      references,
      onDelete,
      onUpdate,
    })),
  };
}

function parseDefault(source: string): TableColumn['default'] {
  return defined(parseOne('create table', `CREATE TABLE t (c TEXT DEFAULT ${source})`).columns[0]).default;
}

export function loadColumn({ name, type, notNull, default: source, identity }: StoredColumn): TableColumn {
  return {
    name,
    type,
    notNull,
    default: source === undefined ? undefined : parseDefault(source),
    identity: identity && { always: identity[0], start: BigInt(identity[1]), step: BigInt(identity[2]) },
  };
}

export function storeView({ kind, name, columns, source, ownNames, reads }: View): StoredView {
  return { kind, name, columns, source, ownNames, reads };
}

export function loadView(view: StoredView): View {
  return { ...view, query: parseOne('query', view.source) };
}

export function applyChange({ kind, name, definition, groups }: TableChange, before?: StoredTable): StoredTable {
  const groupsOf = (change: GroupChange): readonly StoredGroup[] => {
    if ('length' in change) return defined(before).groups.slice(change[0], change[0] + change[1]);
    if ('segments' in change) return [change];
    const tail = defined(before?.groups.at(-1));
    return [{ ...tail, deleted: change.deleted, added: (tail.added ?? []).concat(change.added ?? []) }];
  };
  return { kind, name, definition: definition ?? defined(before).definition, groups: groups.flatMap(groupsOf) };
}

export function extentsOf(entry: TableChange | StoredView): Extent[] {
  if (entry.kind === 'view') return [];
  return entry.groups.flatMap((group) => {
    if ('length' in group) return [];
    const { segments = [], indexes = [], deleted }: Partial<StoredGroup> = group;
    return [
      ...segments.map(([block]) => block),
      ...indexes.map(([, table]) => table),
      ...(deleted ? [deleted[0]] : []),
    ];
  });
}
