import { NO_ROW } from '../../kernels/assembly/abi.js';
import { kernels, writeU32 } from '../../kernels/runtime.js';
import { operand } from '../../planner/expression.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { fallback, type Implementation, resultBuffer, strict, valueWise } from './evaluator.js';

function concatenation(skipsNulls: boolean): Implementation {
  return (expr, compiler) => {
    const evaluators = expr.args.map((arg) => compiler.exact(arg));
    const parts = compiler.workspace.arena.allocate(evaluators.length * 8);
    const result = resultBuffer(expr, compiler);
    return (batch) => {
      const vectors = evaluators.map((evaluate) => evaluate(batch));
      for (const [i, { data, validity }] of vectors.entries()) {
        writeU32(parts + i * 8, data);
        writeU32(parts + i * 8 + 4, validity);
      }
      kernels.concatenate(parts, vectors.length, batch.count, result.freshText().address, result.data);
      return result.vector(skipsNulls ? 0 : result.jointValidity(vectors, batch.count));
    };
  };
}

function length(inCharacters: boolean): Implementation {
  return strict(([texts], count, result) => {
    kernels.textLengths(texts.data, inCharacters, count, result.data);
  });
}

const substring = strict(([texts, starts, lengths], count, result, validity) => {
  if (lengths && kernels.firstOutside(lengths.data, validity, count, 0n, 2n ** 63n - 1n) !== NO_ROW)
    throw new PleatError(SqlState.substringError, 'the length of a substring cannot be negative');
  kernels.substrings(texts.data, starts.data, lengths?.data ?? 0, count, result.data);
});

function changeCase(toUpper: boolean): Implementation {
  const general = valueWise<[string]>(([text]) => (toUpper ? text.toUpperCase() : text.toLowerCase()));
  return (expr, compiler) => {
    const evaluate = compiler.exact(operand(expr));
    const beyondAscii = fallback(general, expr, compiler);
    const result = resultBuffer(expr, compiler);
    return (batch) => {
      const { data, validity } = evaluate(batch);
      const isAscii = kernels.changeAsciiCase(data, toUpper, batch.count, result.freshText().address, result.data);
      return isAscii ? result.vector(validity) : beyondAscii(batch);
    };
  };
}

function trimming(leading: boolean, trailing: boolean): Implementation {
  const spaces = strict(([texts], count, result) => {
    kernels.trimSpaces(texts.data, leading, trailing, count, result.data);
  });
  const others = valueWise<[string, string]>(([text, unwanted]) => {
    const characters = Array.from(text);
    const isKept = (character: string): boolean => !unwanted.includes(character);
    const end = trailing ? characters.findLastIndex(isKept) + 1 : characters.length;
    const start = leading ? characters.findIndex(isKept) : 0;
    return start < 0 ? '' : characters.slice(start, end).join('');
  });
  return (expr, compiler) => (expr.args.length === 1 ? spaces : others)(expr, compiler);
}

export const TEXT_FUNCTIONS = {
  '||': concatenation(false),
  concat: concatenation(true),
  length: length(true),
  octet_length: length(false),
  substring,
  strpos: strict(([texts, needles], count, result) => {
    kernels.textPositions(texts.data, needles.data, count, result.data);
  }),
  upper: changeCase(true),
  lower: changeCase(false),
  trim: trimming(true, true),
  ltrim: trimming(true, false),
  rtrim: trimming(false, true),
};
