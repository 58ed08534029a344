// What every way of printing a result is given, and gives.
import type { JsValue, Result, ResultColumn } from '../../index.js';
import type { Paint } from './style.js';

/** The room on a terminal. */
export interface Fit {
  readonly width: number;
  readonly rows: number;
}

export interface FormatOptions {
  /** In CSV, puts an apostrophe before text that a spreadsheet would take for a formula. */
  readonly escapeFormulas?: boolean;
  /** Absent where the output is no terminal, and then nothing is cut. */
  readonly fit?: Fit;
  readonly paint: Paint;
}

/** Takes a result batch by batch, and gives lines without their ends. */
export interface Printer {
  add(batch: Result): Iterable<string>;
  end(): Iterable<string>;
}

export type Format = (columns: readonly ResultColumn[], options: FormatOptions) => Printer;
export type Rows = readonly (readonly JsValue[])[];
