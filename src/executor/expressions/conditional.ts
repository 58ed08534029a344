// CASE and its relatives. A branch is evaluated only for the rows that take it.
import { Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { laneWidth } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector, VectorBuffer, Workspace } from '../../kernels/vector.js';
import { call, type Expr, isCall, mapArgs, operand } from '../../planner/expression.js';
import { comparable } from '../../planner/plan-builder.js';
import { internalError, PleatError, SqlState } from '../../types/errors.js';
import { compilePartial, type Implementation, overValues, resultBuffer, truthMask } from './evaluator.js';

/** Builds a vector from the answers of branches, each for some of the rows that are still open. */
class Assembly {
  readonly open: number;
  openCount = 0;
  readonly taken: number;
  private readonly positions: number;
  private count = 0;
  private validity = 0;
  private bound = 0;

  constructor(
    workspace: Workspace,
    private readonly result: VectorBuffer,
  ) {
    this.open = workspace.list();
    this.taken = workspace.list();
    this.positions = workspace.list();
  }

  start(count: number): void {
    this.count = this.openCount = count;
    this.validity = this.bound = 0;
    kernels.sequence(0, 1, count, this.open);
  }

  /** Moves the open rows whose byte in `mask` is set to `taken`, and counts them. */
  take(mask: number): number {
    const { open, positions, openCount } = this;
    const count = kernels.selectWhere(mask, 1, openCount, positions);
    if (count === 0) return 0;
    kernels.gather(4, open, positions, count, this.taken);
    this.openCount = kernels.selectWhere(mask, 0, openCount, positions);
    kernels.gather(4, open, positions, this.openCount, open);
    return count;
  }

  /** NULLs that a later answer replaces are written with `ignoringNulls`. */
  answer({ lane, data, validity, bound }: Vector, rows: number, count: number, ignoringNulls = false): void {
    kernels.scatter(laneWidth(lane), data, rows, count, this.result.data);
    this.bound = Math.max(this.bound, bound);
    if (!validity || ignoringNulls) return;
    this.validity ||= this.result.ownValidity(0, this.count);
    kernels.scatter(1, validity, rows, count, this.validity);
  }

  finish(): Vector {
    return this.result.vector(this.validity, this.bound);
  }
}

const caseWhen: Implementation = (expr, compiler) => {
  const branches = Array.from({ length: expr.args.length >> 1 }, (_, i) => ({
    when: compilePartial(operand(expr, 2 * i), compiler),
    then: compilePartial(operand(expr, 2 * i + 1), compiler),
  }));
  const otherwise = compilePartial(operand(expr, expr.args.length - 1), compiler);
  const assembly = new Assembly(compiler.workspace, resultBuffer(expr, compiler));
  const scratch = compiler.workspace.buffer(Lane.Bool);
  return (batch) => {
    const { open, taken } = assembly;
    assembly.start(batch.count);
    for (const { when, then } of branches) {
      const count = assembly.take(truthMask(when(batch, open, assembly.openCount), assembly.openCount, scratch));
      if (count > 0) assembly.answer(then(batch, taken, count), taken, count);
      if (assembly.openCount === 0) return assembly.finish();
    }
    assembly.answer(otherwise(batch, open, assembly.openCount), open, assembly.openCount);
    return assembly.finish();
  };
};

const coalesce: Implementation = (expr, compiler) => {
  const choices = expr.args.map((arg) => compilePartial(arg, compiler));
  const assembly = new Assembly(compiler.workspace, resultBuffer(expr, compiler));
  return (batch) => {
    assembly.start(batch.count);
    for (const choice of choices) {
      const vector = choice(batch, assembly.open, assembly.openCount);
      if (choice === choices[0] && !vector.validity) return vector;
      assembly.answer(vector, assembly.open, assembly.openCount, choice !== choices.at(-1));
      if (!vector.validity) break;
      assembly.take(vector.validity);
      if (assembly.openCount === 0) break;
    }
    return assembly.finish();
  };
};

/** The least or the greatest argument that is not NULL. */
function extreme(prefers: '<' | '>'): Implementation {
  return (expr, compiler) => {
    const { type } = expr;
    const [best, next] = [-1, -2].map((id): Expr => ({ kind: 'column', id, type, name: '' })) as [Expr, Expr];
    const improves = call('or', [call('is_null', [best]), call(prefers, [comparable(next), comparable(best)])]);
    const first = compiler.exact(operand(expr));
    const steps = expr.args.slice(1).map((arg) => ({
      evaluate: compiler.exact(arg),
      choose: compiler.fork().exact(call('case', [improves, next, best], type)),
      ints: compiler.workspace.buffer(Lane.Int),
    }));
    return (batch) =>
      steps.reduce((chosen, { evaluate, choose, ints }) => {
        const { count } = batch;
        const other = evaluate(batch);
        if (chosen.lane !== Lane.Int || chosen.validity || other.validity)
          return choose({ count, columns: new Map<number, Vector>().set(-1, chosen).set(-2, other) });
        kernels.intExtremes(chosen.data, other.data, count, prefers === '>', ints.data);
        return ints.vector(0, Math.max(chosen.bound, other.bound));
      }, first(batch));
  };
}

/** An inner `with` has an `it` of its own, except in its value. */
function replaceIt(expr: Expr, value: Expr): Expr {
  if (isCall(expr, 'it')) return value;
  if (isCall(expr, 'with')) return { ...expr, args: [replaceIt(operand(expr, 0), value), operand(expr, 1)] };
  return mapArgs(expr, (arg) => replaceIt(arg, value));
}

const withValue: Implementation = (expr, compiler) =>
  overValues([operand(expr, 0)], (value) => replaceIt(operand(expr, 1), value), compiler);

const only: Implementation = (expr, compiler) => {
  const [value, rows] = [compiler.narrow(operand(expr, 0)), compiler.exact(operand(expr, 1))];
  return (batch) => {
    const { data, validity } = rows(batch);
    if (kernels.firstOutside(data, validity, batch.count, 0n, 1n) === NO_ROW) return value(batch);
    throw new PleatError(SqlState.cardinalityViolation, 'a subquery used as a value gave more than one row');
  };
};

export const CONDITIONALS = {
  case: caseWhen,
  coalesce,
  least: extreme('<'),
  greatest: extreme('>'),
  with: withValue,
  it: (): never => {
    throw internalError('a value is used outside its scope');
  },
  only,
};
