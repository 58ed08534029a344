// A function of one text is computed once for each entry of that text's dictionary, as soon as that has served as many rows.
import { Lane } from '../../kernels/assembly/abi.js';
import { CodedVector, type Dictionary, flatVector, type Vector } from '../../kernels/vector.js';
import { type Call, type Column, varies } from '../../planner/expression.js';
import { PRIMITIVES } from '../../planner/primitives.js';
import { PleatError } from '../../types/errors.js';
import { type Compiler, type Evaluator, resultBuffer } from './evaluator.js';

interface Results {
  readonly values: Vector;
  /** The same, if they are texts without NULLs. */
  readonly dictionary: Dictionary | undefined;
}

/** Undefined if it fails for some entry, which may be in no row that the query reaches. */
function resultsFor({ entries, size }: Dictionary, evaluate: Evaluator, { id }: Column): Results | undefined {
  try {
    const values = evaluate({ count: size, columns: new Map([[id, flatVector(Lane.Text, entries, 0)]]) });
    return {
      values,
      dictionary: values.lane === Lane.Text && !values.validity ? { entries: values.data, size } : undefined,
    };
  } catch (error) {
    if (error instanceof PleatError) return undefined;
    throw error;
  }
}

/** `perRow` evaluates the call in the ordinary way. */
export function perEntry(expr: Call, perRow: Evaluator, compiler: Compiler): Evaluator {
  const [text, other] = expr.args.filter(({ kind }) => kind !== 'literal');
  if (text?.type.kind !== 'text' || other || !PRIMITIVES[expr.name].strict || varies(expr)) return perRow;
  const entry: Column = { kind: 'column', id: 0, type: text.type, name: '' };
  const [evaluateText, buffer] = [compiler.exact(text), resultBuffer(expr, compiler)];
  let evaluateEntries: Evaluator | undefined;
  let current: Dictionary | undefined;
  let results: Results | undefined;
  let rows = 0;
  return (batch) => {
    const input = evaluateText(batch);
    const { coded } = input;
    if (!coded || coded.dictionary.size === 0 || coded.dictionary.size > compiler.workspace.vectorSize)
      return perRow(batch);
    if (coded.dictionary !== current) [current, results, rows] = [coded.dictionary, undefined, 0];
    if (rows <= current.size && (rows += batch.count) > current.size) {
      evaluateEntries ??= compiler
        .fork()
        .narrow({ ...expr, args: expr.args.map((arg) => (arg === text ? entry : arg)) });
      results = resultsFor(current, evaluateEntries, entry);
    }
    if (!results) return perRow(batch);
    const { values, dictionary } = results;
    if (dictionary) return new CodedVector({ dictionary, codes: coded.codes }, input.validity, batch.count, buffer);
    const picked = buffer.gather(values, coded.codes, batch.count);
    return flatVector(picked.lane, picked.data, buffer.jointValidity([picked, input], batch.count), picked.bound);
  };
}
