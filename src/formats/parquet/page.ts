// The pages of a column chunk, as they lie in kernel memory.
import type { Arena } from '../../kernels/arena.js';
import { kernels } from '../../kernels/runtime.js';
import { damaged } from '../file-errors.js';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Page {
  readonly isDictionary: boolean;
  /** NULLs included. */
  readonly count: number;
  readonly encoding: string;
  /** In the first version of the format they are part of the body instead. */
  readonly levels?: readonly [repetitions: Span, definitions: Span];
  readonly body: Span;
  /** The codecs that kernels know are left to the thread that reads the page. */
  readonly packing?: { readonly codec: 'SNAPPY' | 'LZ4_RAW'; readonly size: number };
}

/** Kernels read and write whole registers. */
export const SLACK = 32;

export function unpackBody({ body, packing }: Page, arena: Arena): Span {
  if (!packing) return body;
  const start = arena.allocate(packing.size + SLACK);
  const expand = packing.codec === 'SNAPPY' ? kernels.expandSnappy : kernels.expandBytes;
  if (!expand(body.start, body.end - body.start, start, packing.size)) throw damaged('a page cannot be decompressed');
  return { start, end: start + packing.size };
}
