// An index serves a scan that is confined to a few values in each of its columns.
import { type Column, type Expr, isCall, operand, sameExpr } from '../planner/expression.js';
import { columnIndex, type Index } from '../storage/table.js';
import type { Value } from '../types/value.js';
import type { Scan } from './physical-plan.js';

export const MOST_INDEX_KEYS = 256;

export interface LookUp {
  readonly index: Index;
  /** Each has a value for every column of the index. */
  readonly keys: readonly (readonly Value[])[];
}

function literalsFor(column: Column, conditions: readonly Expr[]): readonly Value[] | undefined {
  for (const condition of conditions) {
    if (!(isCall(condition, '=') || isCall(condition, 'in')) || !sameExpr(operand(condition), column)) continue;
    const values = condition.args.flatMap((arg) => (arg.kind === 'literal' ? [arg.value] : []));
    if (values.length === condition.args.length - 1) return values;
  }
  return undefined;
}

/** `otherValues` knows what confines a column beside the scan's conditions. A unique index is preferred. */
export function chooseIndex(
  { source, conditions }: Scan,
  otherValues: (column: Column) => readonly Value[] | undefined = () => undefined,
): LookUp | undefined {
  if (source.kind !== 'scan' || source.notIndexed) return undefined;
  const lookUps = source.table.indexes.flatMap((index) => {
    if (index.method) return [];
    let keys: (readonly Value[])[] = [[]];
    for (const name of index.columns) {
      const column = source.columns.find((entry) => entry.index === columnIndex(source.table, name))?.column;
      const values = column && (literalsFor(column, conditions) ?? otherValues(column));
      if (!values || keys.length * values.length > MOST_INDEX_KEYS) return [];
      keys = keys.flatMap((key) => values.map((value) => [...key, value]));
    }
    return { index, keys };
  });
  return lookUps.find(({ index }) => index.role !== 'index') ?? lookUps[0];
}
