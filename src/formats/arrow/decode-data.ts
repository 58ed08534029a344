// Copies Arrow's buffers into lanes. Nested values become JSON text.
import { type Data, DataType, UnionMode, type Vector as ArrowVector } from 'apache-arrow';
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf, laneWidth } from '../../kernels/lanes.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { flatVector, valueAt, type Vector, Workspace } from '../../kernels/vector.js';
import { sumOf } from '../../types/arrays.js';
import { damaged } from '../file-errors.js';
import { formatJson, jsonMember } from '../json-text.js';
import { copyIn, decodeValues, type StoredType } from '../stored-values.js';
import { sqlTypeOf, storedTypeOf, unsupportedType } from './arrow-types.js';

/** Some rows of a column. */
interface Slice {
  readonly data: Data;
  readonly start: number;
  readonly count: number;
}

const VIEW_BYTES = 16;

function bytesOf(buffer: unknown, start: number, length: number): Uint8Array {
  const view = (buffer ?? new Uint8Array()) as ArrayBufferView;
  if (!(start >= 0 && length >= 0 && start + length <= view.byteLength)) throw damaged('a buffer is too short');
  return new Uint8Array(view.buffer, view.byteOffset + start, length);
}

/** Only bitmaps keep the offset of a slice; the library cuts the other buffers. */
function flagsOf(bits: unknown, { data, start, count }: Slice, arena: Arena): number {
  const first = data.offset + start;
  const flags = arena.allocate(count + 32);
  kernels.unpackBits(
    copyIn(bytesOf(bits, first >>> 3, ((first & 7) + count + 7) >>> 3), arena),
    first & 7,
    count,
    flags,
  );
  return flags;
}

function validityOf(slice: Slice, arena: Arena): number {
  const { nullBitmap } = slice.data as Partial<Data>;
  if (!nullBitmap?.length) return 0;
  const validity = flagsOf(nullBitmap, slice, arena);
  return kernels.countSet(validity, slice.count) < slice.count ? validity : 0;
}

function offsetsOf({ data, start, count }: Slice): Uint32Array {
  const offsets = (data.valueOffsets as Int32Array | BigInt64Array).subarray(start, start + count + 1);
  if (offsets.length <= count) throw damaged('a buffer is too short');
  return offsets instanceof Int32Array ? new Uint32Array(offsets) : Uint32Array.from(offsets, Number);
}

/** Arrow's views name a buffer and an offset, where the kernels' have an address. */
function convertViews({ data, start, count }: Slice, validity: number, views: number, arena: Arena): void {
  const stored = bytesOf(data.values, start * VIEW_BYTES, count * VIEW_BYTES);
  const fields = new DataView(stored.buffer, stored.byteOffset);
  const inline = copyIn(stored, arena);
  for (let row = 0, at = 0; row < count; row++, at += VIEW_BYTES) {
    const length = validity && !heap.u8[validity + row] ? 0 : fields.getUint32(at, true);
    const buffer = data.variadicBuffers[fields.getUint32(at + 8, true)];
    const address =
      length <= 12 ? inline + at + 4 : copyIn(bytesOf(buffer, fields.getUint32(at + 12, true), length), arena);
    kernels.makeView(views + at, address, length);
  }
}

function storedValues(slice: Slice, { layout, width }: StoredType, validity: number, arena: Arena): number {
  const { data, start, count } = slice;
  if (layout === 'flags') return flagsOf(data.values, slice, arena);
  if (width !== undefined) return copyIn(bytesOf(data.values, start * width, count * width), arena);
  const views = arena.allocate(count * VIEW_BYTES);
  if (DataType.isUtf8View(data.type) || DataType.isBinaryView(data.type)) convertViews(slice, validity, views, arena);
  else {
    const offsets = offsetsOf(slice);
    const [first = 0, last = 0] = [offsets[0], offsets[count]];
    const [list, bytes] = [
      copyIn(new Uint8Array(offsets.buffer), arena),
      copyIn(bytesOf(data.values, first, last - first), arena),
    ];
    if (!kernels.viewsOfOffsets(list, bytes, last - first, count, views)) throw damaged('offsets are out of order');
  }
  return views;
}

/** Decodes the columns of one file or table. It keeps their dictionaries in `lasting`. */
export class DataDecoder {
  private readonly dictionaries = new WeakMap<ArrowVector, Vector & { readonly size: number }>();

  constructor(private readonly lasting: Arena) {}

  decode(slice: Slice, arena: Arena): Vector {
    const { data, start, count } = slice;
    const { type } = data;
    if (!(start >= 0 && count >= 0 && start + count <= data.length)) throw damaged('a column has too few rows');
    const stored = storedTypeOf(type);
    if (DataType.isDictionary(type) && count > 0) return this.lookUp(slice, type.indices, arena);
    const lane = laneOf(sqlTypeOf(type));
    if (!stored || count === 0) {
      const texts = count === 0 || DataType.isNull(type) ? [] : this.nestedTexts(slice, arena);
      return new Workspace(arena, count)
        .buffer(lane)
        .fill(count, (row) => (texts[row] === 'null' ? null : (texts[row] ?? null)));
    }
    const validity = validityOf(slice, arena);
    const values = storedValues(slice, stored, validity, arena);
    const out = new Workspace(arena, count).values(laneWidth(lane));
    decodeValues(stored, { data: values, validity, count, out, arena });
    return flatVector(lane, out, validity);
  }

  private dictionaryOf({ dictionary, type }: Data): Vector & { readonly size: number } {
    const known = dictionary && this.dictionaries.get(dictionary);
    if (known) return known;
    const [lane, parts] = [laneOf(sqlTypeOf(type)), dictionary?.data ?? []];
    const [width, size] = [laneWidth(lane), sumOf(parts, ({ length }) => length)];
    const [values, validity] = [
      this.lasting.allocateZeroed((size + 16) * width),
      this.lasting.allocateZeroed(size + 16),
    ];
    let done = 0;
    for (const data of parts as readonly Data[]) {
      const part = this.decode({ data, start: 0, count: data.length }, this.lasting);
      kernels.moveBytes(values + done * width, part.data, data.length * width);
      if (part.validity) kernels.moveBytes(validity + done, part.validity, data.length);
      else kernels.fillBytes(validity + done, 1, data.length);
      done += data.length;
    }
    const entries = {
      lane,
      data: values,
      validity: kernels.countSet(validity, size) < size ? validity : 0,
      bound: Infinity,
      size,
    };
    if (dictionary) this.dictionaries.set(dictionary, entries);
    return entries;
  }

  private lookUp(slice: Slice, indices: DataType, arena: Arena): Vector {
    const { count } = slice;
    const entries = this.dictionaryOf(slice.data);
    const { lane, size } = entries;
    const buffer = new Workspace(arena, count).buffer(lane);
    let validity = validityOf(slice, arena);
    const { width = 4, layout } = storedTypeOf(indices) ?? {};
    const numbers = arena.allocate(8 * count + 16);
    kernels.loadIntegers(
      copyIn(bytesOf(slice.data.values, slice.start * width, count * width), arena),
      width,
      layout === 'signed',
      count,
      numbers,
    );
    if (!kernels.integersToCodes(numbers, validity, size, count, buffer.codes))
      throw damaged('a code is not in its dictionary');
    if (entries.validity) {
      kernels.gather(1, entries.validity, buffer.codes, count, buffer.validity);
      if (validity) kernels.maskAnd(validity, buffer.validity, count, buffer.validity);
      validity = buffer.validity;
    }
    kernels.gather(laneWidth(lane), entries.data, buffer.codes, count, buffer.data);
    const coded =
      lane === Lane.Text && size > 0 ? { dictionary: { entries: entries.data, size }, codes: buffer.codes } : undefined;
    return { lane, data: buffer.data, validity, bound: Infinity, coded };
  }

  private jsonTexts(data: Data | undefined, start: number, count: number, arena: Arena): string[] {
    if (!data) throw damaged('a nested column has no values');
    const type = sqlTypeOf(data.type);
    const vector = this.decode({ data, start, count }, arena);
    const inner = DataType.isDictionary(data.type) ? (data.type.dictionary as DataType) : data.type;
    const isJson = !storedTypeOf(inner);
    return Array.from({ length: count }, (_, row) => {
      const value = valueAt(vector, type, row);
      return isJson && typeof value === 'string' ? value : formatJson(value, type);
    });
  }

  private nestedTexts(slice: Slice, arena: Arena): string[] {
    const { data, start, count } = slice;
    const { type, children } = data;
    const validity = validityOf(slice, arena);
    const rows = (textOf: (row: number) => string): string[] =>
      Array.from({ length: count }, (_, row) => (validity && !heap.u8[validity + row] ? 'null' : textOf(row)));
    if (DataType.isStruct(type)) {
      const keys = type.children.map(({ name }) => JSON.stringify(name));
      const fields = keys.map((_, i) => this.jsonTexts(children[i], start, count, arena));
      return rows((row) => `{${keys.map((key, i) => jsonMember(key, fields[i]?.[row] ?? '')).join()}}`);
    }
    if (DataType.isUnion(type)) {
      const isDense = type.mode === UnionMode.Dense;
      return rows((row) => {
        const child = children[type.typeIdToChildIndex[(data.typeIds as Int8Array)[start + row] ?? -1] ?? -1];
        const position = isDense ? ((data.valueOffsets as Int32Array)[start + row] ?? -1) : start + row;
        return this.jsonTexts(child, position, 1, arena).join();
      });
    }
    const isMap = DataType.isMap(type);
    if (!isMap && !DataType.isList(type) && !DataType.isLargeList(type) && !DataType.isFixedSizeList(type))
      throw unsupportedType(`number ${data.typeId}`);
    const offsets = DataType.isFixedSizeList(type)
      ? Uint32Array.from({ length: count + 1 }, (_, row) => (start + row) * type.listSize)
      : offsetsOf(slice);
    const [first = 0, last = 0] = [offsets[0], offsets[count]];
    const [items = [], values] = (isMap ? (children[0]?.children ?? []) : children).map((child) =>
      this.jsonTexts(child, first, last - first, arena),
    );
    const entries = values ? items.map((key, i) => jsonMember(key, values[i] ?? '')) : items;
    return rows((row) => {
      const text = entries.slice((offsets[row] ?? 0) - first, (offsets[row + 1] ?? 0) - first).join();
      return isMap ? `{${text}}` : `[${text}]`;
    });
  }
}
