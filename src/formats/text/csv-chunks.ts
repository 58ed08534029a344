// The state of the CSV kernels, and where they cut a file into chunks.
import type { Arena } from '../../kernels/arena.js';
import { CsvField } from '../../kernels/assembly/abi.js';
import { kernels, writeU32 } from '../../kernels/runtime.js';
import type { Cutter } from './text-chunks.js';

export interface CsvDialect {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  /** Text that stands for NULL, as an empty field without quotes always does. */
  readonly nullText: string;
  /** A record with too few fields ends in NULLs. */
  readonly padsRows?: boolean;
}

/** Every line is a record: the quote is a byte that UTF-8 never has. */
export const LINES: CsvDialect = { delimiter: ' ', quote: '\xff', escape: '\xff', nullText: '' };

export function createParser(arena: Arena, { delimiter, quote, escape, padsRows = false }: CsvDialect): number {
  const parser = arena.allocateZeroed(CsvField.Size);
  writeU32(parser + CsvField.Delimiter, delimiter.charCodeAt(0));
  writeU32(parser + CsvField.Quote, quote.charCodeAt(0));
  writeU32(parser + CsvField.Escape, escape.charCodeAt(0));
  writeU32(parser + CsvField.Pads, Number(padsRows));
  return parser;
}

export function aimParser(parser: number, start: number, end: number): void {
  writeU32(parser + CsvField.Position, start);
  writeU32(parser + CsvField.End, end);
}

export function csvCutter(arena: Arena, dialect: CsvDialect): Cutter {
  const parser = createParser(arena, dialect);
  return (start, end) => {
    aimParser(parser, start, end);
    return kernels.lastRecordEnd(parser) >>> 0;
  };
}
