// Three-valued logic.
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import type { Vector } from '../../kernels/vector.js';
import { needsGuard } from '../../planner/coercion.js';
import { type Expr, operand } from '../../planner/expression.js';
import type { Batch } from '../batch.js';
import { compilePartial, type Compiler, type Implementation, resultBuffer, strict } from './evaluator.js';

type Operand = (batch: Batch, decided: number) => Vector;

/** An operand that can fail sees only the rows that those before it left undecided. */
function guardedOperand(expr: Expr, compiler: Compiler): Operand {
  const evaluate = compilePartial(expr, compiler);
  const selection = compiler.workspace.list();
  const spread = compiler.workspace.buffer(Lane.Bool);
  return (batch, decided) => {
    const count = kernels.selectWhere(decided, 0, batch.count, selection);
    kernels.fillBytes(spread.data, 0, batch.count);
    if (count === 0) return spread.vector(0);
    const { data, validity } = evaluate(batch, selection, count);
    kernels.scatter(1, data, selection, count, spread.data);
    if (validity) kernels.scatter(1, validity, selection, count, spread.ownValidity(0, batch.count));
    return spread.vector(validity && spread.validity);
  };
}

/** One operand with the `deciding` value settles a row: true for OR, false for AND. */
function connective(deciding: boolean): Implementation {
  return (expr, compiler) => {
    const operands = expr.args.map((arg, i): Operand =>
      i > 0 && needsGuard(arg) ? guardedOperand(arg, compiler) : compiler.exact(arg),
    );
    const result = resultBuffer(expr, compiler);
    const decides = compiler.workspace.mask();
    return (batch) => {
      const { count } = batch;
      const decided = result.data;
      let known = 0;
      kernels.fillBytes(decided, 0, count);
      for (const evaluate of operands) {
        const { data, validity } = evaluate(batch, decided);
        if (!deciding) kernels.maskNot(data, count, decides);
        if (validity) {
          kernels.maskAnd(deciding ? data : decides, validity, count, decides);
          kernels.maskAnd(known || validity, validity, count, (known = result.validity));
        }
        kernels.maskOr(decided, deciding && !validity ? data : decides, count, decided);
      }
      if (known) kernels.maskOr(known, decided, count, known);
      if (!deciding) kernels.maskNot(decided, count, decided);
      return result.vector(known);
    };
  };
}

const isNull: Implementation = (expr, compiler) => {
  const evaluate = compiler.narrow(operand(expr));
  const result = resultBuffer(expr, compiler);
  return (batch) => {
    const { validity } = evaluate(batch);
    if (validity) kernels.maskNot(validity, batch.count, result.data);
    else kernels.fillBytes(result.data, 0, batch.count);
    return result.vector(0);
  };
};

export const LOGIC = {
  and: connective(false),
  or: connective(true),
  not: strict(([{ data }], count, result) => {
    kernels.maskNot(data, count, result.data);
  }),
  is_null: isNull,
};
