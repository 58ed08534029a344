// Turns expressions into closures that call kernels, once for each vector.
import type { Arena } from '../../kernels/arena.js';
import { Lane, NO_ROW } from '../../kernels/assembly/abi.js';
import { laneOf } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { valueAt, type Vector, Workspace } from '../../kernels/vector.js';
import { type Expr, ExprMap } from '../../planner/expression.js';
import type { Value } from '../../types/value.js';
import { type Batch, vectorOf } from '../batch.js';
import { constant } from './constant.js';
import type { Compiler, Evaluator } from './evaluator.js';
import { IMPLEMENTATIONS } from './implementations.js';
import { perEntry } from './per-entry.js';

function isWideDecimal({ type }: Expr): boolean {
  return type.kind === 'decimal' && laneOf(type) === Lane.Wide;
}

function oncePerBatch(evaluate: Evaluator): Evaluator {
  let seen: Batch | undefined;
  let result: Vector;
  return (batch) => {
    if (batch !== seen) result = evaluate(batch);
    seen = batch;
    return result;
  };
}

/** The expressions of one compiler must all be given the same batch: what they share is computed once. */
export class ExpressionCompiler implements Compiler {
  private readonly compiled = new ExprMap<Evaluator>();

  constructor(readonly workspace: Workspace) {}

  exact(expr: Expr): Evaluator {
    const evaluate = this.inEitherLane(expr);
    if (!isWideDecimal(expr)) return evaluate;
    const wide = this.workspace.buffer(Lane.Wide);
    return (batch) => {
      const vector = evaluate(batch);
      if (vector.lane === Lane.Wide) return vector;
      kernels.widen(vector.data, batch.count, wide.data);
      return wide.vector(vector.validity);
    };
  }

  narrow(expr: Expr): Evaluator {
    const evaluate = this.inEitherLane(expr);
    if (!isWideDecimal(expr)) return evaluate;
    const narrow = this.workspace.buffer(Lane.Int);
    return (batch) => {
      const vector = evaluate(batch);
      const fits =
        vector.lane === Lane.Wide && kernels.narrow(vector.data, vector.validity, batch.count, narrow.data) === NO_ROW;
      return fits ? narrow.vector(vector.validity) : vector;
    };
  }

  fork(): Compiler {
    return new ExpressionCompiler(this.workspace);
  }

  private inEitherLane(expr: Expr): Evaluator {
    if (expr.kind === 'column') return (batch) => vectorOf(batch, expr);
    if (expr.kind === 'literal') {
      const { value, type } = expr;
      const fits = typeof value === 'bigint' && BigInt.asIntN(64, value) === value;
      return constant(value, fits ? Lane.Int : laneOf(type), this.workspace);
    }
    return (
      this.compiled.get(expr) ??
      this.compiled.add(expr, oncePerBatch(perEntry(expr, IMPLEMENTATIONS[expr.name](expr, this), this)))
    );
  }
}

/** The value of an expression that reads no column. */
export function evaluateConstant(expr: Expr, arena: Arena): Value {
  const evaluate = new ExpressionCompiler(new Workspace(arena, 1)).narrow(expr);
  return valueAt(evaluate({ count: 1, columns: new Map() }), expr.type, 0);
}
