// Text to other types, for casts and for files. A kernel reads the usual spellings.
import { Lane, NO_ROW, TextFormat } from '../../kernels/assembly/abi.js';
import { laneOf, readText, writeValue } from '../../kernels/lanes.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { isNullAt, type Vector, type Workspace } from '../../kernels/vector.js';
import { exactRange, isExact, isInteger, scaleOf, type SqlType } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';

/** The value of a text that the kernel declined. It may throw. */
export type ParseOne = (text: string, row: number) => Value;
export type TextParser = (texts: Vector, count: number) => Vector;

const FORMATS: Partial<Record<SqlType['kind'], TextFormat>> = {
  decimal: TextFormat.Decimal,
  double: TextFormat.Float,
  date: TextFormat.Date,
  timestamp: TextFormat.Timestamp,
};
const LARGEST_INT = 2n ** 63n - 1n;

function lengthChecker(length: number | undefined, parseOne: ParseOne, workspace: Workspace): TextParser {
  const general = generalParser(Lane.Text, parseOne, workspace);
  return (texts, count) =>
    length === undefined || kernels.firstLongerThan(texts.data, texts.validity, count, length) === NO_ROW
      ? texts
      : general(texts, count);
}

export function generalParser(lane: Lane, parseOne: ParseOne, workspace: Workspace): TextParser {
  const result = workspace.buffer(lane);
  return (texts, count) =>
    result.fill(count, (row) => (isNullAt(texts, row) ? null : parseOne(readText(texts.data + row * 16), row)));
}

/** A wide decimal may come in the 64-bit lane. */
export function textParser(type: SqlType, parseOne: ParseOne, workspace: Workspace): TextParser {
  if (type.kind === 'text') return lengthChecker(type.length, parseOne, workspace);
  const general = generalParser(laneOf(type), parseOne, workspace);
  const format = isInteger(type) ? TextFormat.Integer : FORMATS[type.kind];
  if (format === undefined) return general;
  const greatest = isExact(type) ? exactRange(type)[1] : 0n;
  const limit = greatest < LARGEST_INT ? greatest : LARGEST_INT;
  const result = workspace.buffer(format === TextFormat.Float ? Lane.Float : Lane.Int);
  return (texts, count) => {
    let { validity } = texts;
    for (let row = 0; ; row++) {
      row = kernels.parseTexts(format, texts.data, texts.validity, row, count, scaleOf(type), limit, result.data);
      if (row === NO_ROW) return result.vector(validity);
      const value = parseOne(readText(texts.data + row * 16), row);
      if (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value) return general(texts, count);
      writeValue(value, result.lane, result.data + row * 8, workspace.arena);
      if (value !== null) continue;
      validity = result.ownValidity(validity, count);
      heap.u8[validity + row] = 0;
    }
  };
}
