// The encodings of a page's values.
import type { Arena } from '../../kernels/arena.js';
import { HybridField } from '../../kernels/assembly/format-abi.js';
import { heap, kernels, writeU32 } from '../../kernels/runtime.js';
import { SqlState } from '../../types/errors.js';
import { damaged, DataFault } from '../file-errors.js';
import type { StoredType } from '../stored-values.js';
import type { Span } from './page.js';

/** Gives the address of the next values. They are as `stored` says, which may differ from the column's by being views. */
export interface PageValues {
  readonly stored: StoredType;
  next(count: number, scratch: number): number;
}

export function check(isWellFormed: boolean | number): void {
  if (!isWellFormed) throw damaged('a page has fewer values than it says, or wrong ones');
}

/** Levels, dictionary codes and some Booleans. */
export class Hybrid {
  private readonly state: number;

  constructor({ start, end }: Span, width: number, arena: Arena) {
    check(width <= 32 && start <= end);
    this.state = arena.allocateZeroed(HybridField.Size);
    writeU32(this.state + HybridField.Next, start);
    writeU32(this.state + HybridField.End, end);
    writeU32(this.state + HybridField.Width, width);
  }

  read(count: number, out: number): void {
    check(kernels.readHybrid(this.state, count, out));
  }

  /** Whether the next values are all known to be `value`. If so, they are passed. */
  skips(value: number, count: number): boolean {
    return Boolean(kernels.skipHybridRun(this.state, value, count));
  }
}

/** What follows a length of four bytes. */
export function lengthPrefixed({ start, end }: Span): Span {
  check(end - start >= 4);
  const length = new DataView(heap.u8.buffer).getUint32(start, true);
  check(length <= end - start - 4);
  return { start: start + 4, end: start + 4 + length };
}

function inOrder(stored: StoredType, address: number, total: number): PageValues {
  let taken = 0;
  return {
    stored,
    next(count) {
      check(count <= total - taken);
      return address + ((taken += count) - count) * (stored.width ?? 16);
    },
  };
}

function plainValues(stored: StoredType, { start, end }: Span): PageValues {
  const { width, layout } = stored;
  if (width !== undefined && layout !== 'flags')
    return inOrder(stored, start, width ? (end - start) / width : Infinity);
  let [position, bit] = [start, 0];
  const next = (count: number, scratch: number): number => {
    if (layout !== 'flags') check((position = kernels.viewsOfPrefixed(position, end, count, scratch) >>> 0));
    else {
      check((bit += count) <= 8 * (end - start));
      kernels.unpackBits(start, bit - count, count, scratch);
    }
    return scratch;
  };
  return { stored, next };
}

/** `most` is the page's number of entries. All but plain values and flags are decoded at once. */
export function pageValues(stored: StoredType, encoding: string, body: Span, most: number, arena: Arena): PageValues {
  const { start, end } = body;
  const { width, layout } = stored;
  const room = (bytes: number): number => arena.allocate((most + 2) * bytes);
  if (encoding === 'PLAIN' || start === end) return plainValues(stored, body);
  if (encoding === 'RLE' && layout === 'flags') {
    const flags = new Hybrid(lengthPrefixed(body), 1, arena);
    const next = (count: number, scratch: number): number => {
      flags.read(count, scratch);
      kernels.markCodes(scratch, 1, count, scratch);
      return scratch;
    };
    return { stored, next };
  }
  if (encoding === 'DELTA_BINARY_PACKED' && (width === 4 || width === 8)) {
    const values = room(width);
    return inOrder(stored, values, kernels.readDeltas(start, end, width, most, values));
  }
  if (encoding === 'BYTE_STREAM_SPLIT' && width && layout !== 'flags') {
    const [values, count] = [arena.allocate(end - start + 16), Math.floor((end - start) / width)];
    kernels.joinByteStreams(start, width, count, values);
    return inOrder(stored, values, count);
  }
  if (encoding.endsWith('BYTE_ARRAY') && !['flags', 'float', 'signed', 'unsigned'].includes(layout)) {
    const views = room(16);
    const count =
      encoding === 'DELTA_BYTE_ARRAY'
        ? kernels.viewsOfSuffixes(start, end, most, room(4), room(4), arena.address, views)
        : kernels.viewsOfLengths(start, end, most, room(4), views);
    return inOrder({ ...stored, width: undefined }, views, count);
  }
  throw new DataFault(`the encoding ${encoding} is not supported for its type`, SqlState.featureNotSupported);
}
