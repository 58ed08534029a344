// Sources that read nothing: VALUES and ranges.
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Workspace } from '../../kernels/vector.js';
import type { Column, Expr } from '../../planner/expression.js';
import type { Range } from '../../planner/plan.js';
import type { Value } from '../../types/value.js';
import { evaluateConstant } from '../expressions/compiler.js';
import type { Source, Spec } from '../stage.js';
import { chunkedSource } from './chunked-source.js';

export interface ValuesSpec extends Spec<'values'> {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Value[])[];
}

export function evaluateRows(rows: readonly (readonly Expr[])[], arena: Arena): Value[][] {
  let scratch: Arena | undefined;
  const valueOf = (expr: Expr): Value => {
    if (expr.kind === 'literal') return expr.value;
    (scratch ??= arena.child()).reset();
    return evaluateConstant(expr, scratch);
  };
  return rows.map((row) => row.map(valueOf));
}

export function valuesSource({ columns, rows }: ValuesSpec, morselRows: number, workspace: Workspace): Source {
  const targets = columns.map(({ id, type }) => ({ id, buffer: workspace.buffer(laneOf(type)) }));
  return chunkedSource([{ count: rows.length }], morselRows, workspace.vectorSize, (_, start, count) => ({
    count,
    columns: new Map(
      targets.map(({ id, buffer }, i) => [id, buffer.fill(count, (row) => rows[start + row]?.[i] ?? null)]),
    ),
  }));
}

export interface RangeSpec extends Spec<'range'>, Omit<Range, 'kind'> {}

export function rangeSource(range: RangeSpec, morselRows: number, workspace: Workspace): Source {
  const { column, step } = range;
  const buffer = workspace.buffer(Lane.Int);
  return chunkedSource([range], morselRows, workspace.vectorSize, (_, start, count) => {
    const first = range.start + step * BigInt(start);
    kernels.intSequence(first, step, 0, count, buffer.data);
    const bound = Math.abs(Number(first)) + Math.abs(Number(step)) * count;
    return { count, columns: new Map([[column.id, buffer.vector(0, bound)]]) };
  });
}
