import { Lane } from '../../kernels/assembly/abi.js';
import { readText, writeValue } from '../../kernels/lanes.js';
import { kernels } from '../../kernels/runtime.js';
import { isNullAt } from '../../kernels/vector.js';
import { isStringLiteral } from '../../planner/coercion.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { operand } from '../../planner/expression.js';
import { type Implementation, strict } from './evaluator.js';

const NO_ESCAPE = -1;

function escapeByte(escape: string): number {
  if (escape === '') return NO_ESCAPE;
  if (escape.length === 1 && escape.charCodeAt(0) < 128) return escape.charCodeAt(0);
  throw new PleatError(SqlState.invalidEscapeSequence, `ESCAPE takes one ASCII character, not ${quoted(escape)}`);
}

const withVaryingEscape = strict(([texts, patterns, given], count, result) => {
  const escapes = defined(given);
  for (let row = 0; row < count; row++) {
    const escape = isNullAt(escapes, row) ? NO_ESCAPE : escapeByte(readText(escapes.data + row * 16));
    kernels.likePatterns(texts.data + row * 16, patterns.data + row * 16, escape, 1, result.data + row);
  }
});

export const like: Implementation = (expr, compiler) => {
  const [pattern, escape] = [operand(expr, 1), operand(expr, 2)];
  if (!isStringLiteral(escape)) return withVaryingEscape(expr, compiler);
  const byte = escapeByte(escape.value);
  const hasOnlyPercents =
    isStringLiteral(pattern) && !pattern.value.includes('_') && !(escape.value && pattern.value.includes(escape.value));
  const pieces = hasOnlyPercents ? pattern.value.split('%') : [];
  const { arena } = compiler.workspace;
  const views = arena.allocate(pieces.length * 16);
  for (const [i, piece] of pieces.entries()) writeValue(piece, Lane.Text, views + i * 16, arena);
  return strict(([texts, patterns], count, result) => {
    if (pieces.length > 1) kernels.likePieces(texts.data, views, pieces.length, count, result.data);
    else kernels.likePatterns(texts.data, patterns.data, byte, count, result.data);
  })(expr, compiler);
};
