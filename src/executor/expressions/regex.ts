// Regular expressions that are the same for every row run in kernels. The rows that those decline are computed in TypeScript.
import type { RE2JS } from 're2js';
import type { Arena } from '../../kernels/arena.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { GROUP_SLOTS } from '../../kernels/assembly/regex-abi.js';
import { laneWidth, readText, writeValue } from '../../kernels/lanes.js';
import { writeWords } from '../../kernels/records.js';
import { heap, kernels } from '../../kernels/runtime.js';
import type { VectorBuffer } from '../../kernels/vector.js';
import { type Call, operand } from '../../planner/expression.js';
import { compilePattern, compileSimilarTo, splitReplacement } from '../../planner/functions/pattern-functions.js';
import { PleatError } from '../../types/errors.js';
import type { Value } from '../../types/value.js';
import { type Compiler, type Evaluator, resultBuffer } from './evaluator.js';
import { writeRegex } from './regex-program.js';

/** Gives the first row from `first` on that it declines, or `count`. */
type Kernel = (views: number, first: number, count: number, result: VectorBuffer, text: Arena) => number;
type KernelOf = (arena: Arena, ...constants: never[]) => Kernel | undefined;

function testing(expression: RE2JS, wantsWhole: boolean, arena: Arena): Kernel | undefined {
  const regex = writeRegex(expression, wantsWhole, arena);
  if (!regex) return undefined;
  return (views, first, count, result) => kernels.testMatches(regex, views, first, count, result.data);
}

function withGroups(expression: RE2JS, groups: readonly number[], arena: Arena): number | undefined {
  const areKept = groups.every((group) => group >= 0 && group <= expression.groupCount() && 2 * group < GROUP_SLOTS);
  return areKept ? writeRegex(expression, false, arena) : undefined;
}

function extracting(arena: Arena, pattern: string, given = 0n): Kernel | undefined {
  const group = Number(given);
  const regex = withGroups(compilePattern(pattern), [group], arena);
  if (!regex) return undefined;
  return (views, first, count, { data, validity }) =>
    kernels.extractMatches(regex, group, views, first, count, data, validity);
}

function replacing(arena: Arena, pattern: string, replacement: string, flags = ''): Kernel | undefined {
  const { texts, groups } = splitReplacement(replacement);
  const regex = withGroups(compilePattern(pattern, flags), groups, arena);
  if (!regex) return undefined;
  const [pieces, list, isGlobal] = [arena.allocate(texts.length * 16), writeWords(arena, groups), flags.includes('g')];
  for (const [i, text] of texts.entries()) writeValue(text, Lane.Text, pieces + i * 16, arena);
  return (views, first, count, { data }, text) =>
    kernels.replaceMatches(regex, pieces, list, texts.length, isGlobal, views, first, count, text.address, data);
}

const KERNELS: Readonly<Partial<Record<string, KernelOf>>> = {
  regexp_like: (arena, pattern: string, flags?: string) => testing(compilePattern(pattern, flags), false, arena),
  regexp_full_match: (arena, pattern: string) => testing(compilePattern(pattern), true, arena),
  similar_to: (arena, pattern: string) => testing(compileSimilarTo(pattern), true, arena),
  regexp_extract: extracting,
  regexp_substr: extracting,
  regexp_replace: replacing,
};

function kernelFor(key: string, constants: readonly Value[], arena: Arena): Kernel | undefined {
  try {
    return constants.includes(null) ? undefined : KERNELS[key]?.(arena, ...(constants as never[]));
  } catch (error) {
    // A bad pattern is an error only if some row meets it.
    if (error instanceof PleatError) return undefined;
    throw error;
  }
}

/** Undefined unless the library's function `key` is one of a text and a constant pattern. */
export function constantPattern(
  key: string,
  expr: Call,
  compute: (...args: readonly Value[]) => Value,
  compiler: Compiler,
): Evaluator | undefined {
  // Laying a program out does not pay for a single value.
  if (!(key in KERNELS) || compiler.workspace.vectorSize === 1) return undefined;
  const constants = expr.args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : null));
  const kernel = kernelFor(key, constants, compiler.workspace.arena);
  if (!kernel) return undefined;
  const evaluate = compiler.exact(operand(expr));
  const result = resultBuffer(expr, compiler);
  return (batch) => {
    const { count } = batch;
    const { data, validity: given } = evaluate(batch);
    const [text, validity] = [result.freshText(), result.ownValidity(given, count)];
    for (let row = 0; (row = kernel(data, row, count, result, text)) < count; row++) {
      const value = heap.u8[validity + row] ? compute(readText(data + row * 16), ...constants) : null;
      writeValue(value, result.lane, result.data + row * laneWidth(result.lane), text);
      heap.u8[validity + row] = Number(value !== null);
    }
    return result.vector(kernels.countSet(validity, count) === count ? 0 : validity);
  };
}
