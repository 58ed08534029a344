// Row groups are gathered into batches that fit one binding, so that one dispatch takes many of them.
import { heap } from '../../kernels/runtime.js';
import type { Image } from '../residents.js';
import { type Copy, roundUp, type Scope } from '../work.js';
import { INPUT_WORDS, PART_WORDS } from './scan-library.js';

/** One input in one row group: a segment, perhaps with a word for each code and a last for NULL; or a word for each row. */
export type InputData = { readonly image: Image; readonly table?: Uint16Array } | { readonly words: Uint16Array };

export interface ScanGroup {
  readonly rows: number;
  /** The address of the bitmap of deleted rows, or 0. */
  readonly deleted: number;
  readonly inputs: readonly InputData[];
}

/** It starts at a whole word of every bitmap. */
export interface Part {
  readonly group: ScanGroup;
  readonly first: number;
  readonly count: number;
}

const WORD_BITS = 32;

function widthOf(input: InputData): number {
  return 'image' in input ? input.image.width : 2;
}

/** An upper bound on what a part adds to the data and to the facts together. */
function bytesOf({ inputs }: ScanGroup, rows: number): number {
  const bits = roundUp(rows, WORD_BITS) / 8;
  const tableWords = (input: InputData): number => ('image' in input ? (input.table?.length ?? 0) : 0);
  return inputs.reduce(
    (bytes, input) => bytes + roundUp(rows * widthOf(input), 4) + bits + (INPUT_WORDS + tableWords(input)) * 4,
    PART_WORDS * 4 + bits,
  );
}

export function* batchesOf(groups: readonly ScanGroup[], mostBytes: number, mostRows: number): Generator<Part[]> {
  let [batch, bytes, rows]: [Part[], number, number] = [[], 0, 0];
  for (const group of groups) {
    let step = roundUp(group.rows, WORD_BITS);
    while (step > WORD_BITS && (step > mostRows || bytesOf(group, step) > mostBytes))
      step = roundUp(step / 2, WORD_BITS);
    for (let first = 0; first < group.rows; first += step) {
      const count = Math.min(step, group.rows - first);
      if (batch.length > 0 && (bytes + bytesOf(group, count) > mostBytes || rows + count > mostRows)) {
        yield batch;
        [batch, bytes, rows] = [[], 0, 0];
      }
      batch.push({ group, first, count });
      bytes += bytesOf(group, count);
      rows += count;
    }
  }
  if (batch.length > 0) yield batch;
}

/** The two buffers that a kernel reads. The parts are described after the constants, and their tables follow. */
export function stageBatch(
  parts: readonly Part[],
  constants: readonly number[],
  scope: Scope,
  bufferOf: (image: Image) => GPUBuffer,
): { facts: GPUBuffer; data: GPUBuffer } {
  const head = [...constants];
  const tables: { at: number; words: Uint16Array | Uint32Array }[] = [];
  const copies: Copy[] = [];
  let factWords = parts.reduce(
    (words, { group }) => words + PART_WORDS + group.inputs.length * INPUT_WORDS,
    head.length,
  );
  let dataWords = 0;
  const addTable = (words: Uint16Array | Uint32Array): number => {
    tables.push({ at: factWords, words });
    return (factWords += words.length) - words.length;
  };
  const addCopy = (from: GPUBuffer, start: number, bytes: number): number => {
    copies.push({ from, start, bytes, to: dataWords * 4 });
    return (dataWords += Math.ceil(bytes / 4)) - Math.ceil(bytes / 4);
  };
  for (const { group, first, count } of parts) {
    const deleted = group.deleted / 4 + first / WORD_BITS;
    head.push(count, group.deleted && addTable(heap.u32.subarray(deleted, deleted + Math.ceil(count / WORD_BITS))));
    for (const input of group.inputs) {
      if ('words' in input) {
        head.push(addCopy(scope.uploadArray(input.words.subarray(first, first + count)), 0, count * 2), 0, 2, 0, 0);
        continue;
      }
      const { image, table } = input;
      const { width, base, valueBytes, segment } = image;
      const buffer = bufferOf(image);
      const values = addCopy(buffer, first * width, count * width);
      const validity = segment.hasNulls ? addCopy(buffer, valueBytes + first / 8, Math.ceil(count / 8)) : 0;
      const rest = table ? [addTable(table), table.at(-1) ?? 0] : new Uint32Array(BigInt64Array.of(base).buffer);
      head.push(values, validity, width, ...rest);
    }
  }
  const facts = new Uint32Array(factWords);
  facts.set(head);
  for (const { at, words } of tables) facts.set(words, at);
  const data = scope.allocate(dataWords * 4);
  scope.work.copy(copies, data);
  return { facts: scope.uploadArray(facts), data };
}
