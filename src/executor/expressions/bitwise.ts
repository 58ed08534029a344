// The functions on the bits of integers.
import { NO_ROW } from '../../kernels/assembly/abi.js';
import { kernels, readI64 } from '../../kernels/runtime.js';
import { outOfRange } from '../../types/cast-value.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { BIGINT } from '../../types/sql-type.js';
import { type Implementation, strict } from './evaluator.js';

function combining(kernel: 'bitsAnd' | 'bitsOr' | 'bitsXor'): Implementation {
  return strict(([a, b], count, result) => {
    kernels[kernel](a.data, b.data, count, result.data);
  });
}

function shifting(isLeft: boolean): Implementation {
  return strict(([values, shifts], count, result, validity) => {
    const row = kernels.bitsShift(isLeft, values.data, shifts.data, validity, count, result.data);
    if (row === NO_ROW) return;
    const [value, shift] = [readI64(values.data + row * 8), readI64(shifts.data + row * 8)];
    if (shift < 0n) throw new PleatError(SqlState.invalidParameterValue, 'a shift cannot be negative');
    throw outOfRange(`shift_left(${String(value)}, ${String(shift)})`, BIGINT);
  });
}

export const BITWISE = {
  bitand: combining('bitsAnd'),
  bitor: combining('bitsOr'),
  xor: combining('bitsXor'),
  shift_left: shifting(true),
  shift_right: shifting(false),
  bit_count: strict(([values], count, result) => {
    kernels.bitsCount(values.data, count, result.data);
  }),
};
