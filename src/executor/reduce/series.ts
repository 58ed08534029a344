// The rows of a reduction as its algorithms see them. `SeriesField` describes the form.
import type { Arena } from '../../kernels/arena.js';
import { SeriesField } from '../../kernels/assembly/temporal-abi.js';
import { wordAt, writeRecord } from '../../kernels/records.js';
import { kernels, readF64 } from '../../kernels/runtime.js';

export interface Series {
  readonly address: number;
  readonly count: number;
  readonly dimensions: number;
  readonly gaps: number;
}

/** A way to merge a series: the first rows of `size` merged ones, and then the number of all rows. */
export interface Starts {
  readonly list: number;
  readonly size: number;
}

export type Goal = { readonly size: number } | { readonly bound: number };

/** Steps within this power of two of 1 have squares whose sums neither overflow nor vanish. */
const WIDEST_EXPONENT = 400;

export function emptySeries(count: number, dimensions: number, arena: Arena): Series {
  const gaps = arena.allocate(count);
  const address = writeRecord(arena, {
    [SeriesField.Count]: count,
    [SeriesField.Dimensions]: dimensions,
    [SeriesField.Rows]: arena.allocate(count * (dimensions + 1) * 8),
    [SeriesField.Gaps]: gaps,
    [SeriesField.Scratch]: arena.allocate(dimensions * 16),
  });
  return { address, count, dimensions, gaps };
}

/** `reduced` is a record of `ReducedField`. The errors of the series are those of its rows times some constant. */
export function loadSeries(reduced: number, count: number, dimensions: number, arena: Arena): Series {
  const series = emptySeries(count, dimensions, arena);
  const longest = kernels.loadSeries(reduced, series.address);
  const shortest = readF64(wordAt(series.address, SeriesField.Scratch));
  if (longest > 2 ** WIDEST_EXPONENT || shortest < 2 ** -WIDEST_EXPONENT) {
    // Where the steps span more than that, the short ones decide, and the long ones are all too long.
    const exponent = Math.max(
      Math.min(WIDEST_EXPONENT - Math.log2(longest), 0),
      -WIDEST_EXPONENT - Math.log2(shortest),
    );
    kernels.scaleSteps(series.address, 2 ** Math.round(exponent), 2 ** (WIDEST_EXPONENT + 1));
  }
  return series;
}

/** `mask` has a byte for each row. */
export function startsOf(mask: number, { count }: Series, arena: Arena): Starts {
  const list = arena.allocate((kernels.countSet(mask, count) + 1) * 4);
  return { list, size: kernels.listStarts(mask, count, list) };
}

export interface Merged {
  readonly series: Series;
  /** A double for each of its rows. */
  readonly errors: number;
  readonly error: number;
}

export function merge({ address, dimensions }: Series, { list, size }: Starts, arena: Arena): Merged {
  const [series, errors] = [emptySeries(size, dimensions, arena), arena.allocate(size * 8)];
  return { series, errors, error: kernels.mergeSeries(address, list, series.address, errors) };
}
