// The operations on two values, which f1f2opf3 and f1s1opf2 share.
import { defined } from '../../types/errors.js';
import { wrongType } from '../errors.js';
import {
  BITS,
  bitsOf,
  checkKind,
  commonType,
  type Field,
  INTEGER,
  INTEGER_TYPES,
  isDecimal,
  isInteger,
  NUMBER,
  scaleOf,
  truthOf,
} from '../field-types.js';
import { type Lowered, unsigned } from './unary.js';

export interface Binary {
  readonly summary: string;
  readonly isComparison?: boolean;
  readonly lower: (a: Field, b: Field) => Lowered;
}

function arithmeticType(operator: string, a: Field, b: Field): string {
  if (a.type === 'DATE' && isInteger(b.type) && '+-'.includes(operator)) return 'DATE';
  if (a.type === 'DATE' && b.type === 'DATE' && operator === '-') return 'INTEGER';
  const type = commonType(checkKind(a, NUMBER), checkKind(b, NUMBER));
  if (!isDecimal(type)) return type;
  if (operator === '/') return 'DOUBLE';
  return `DECIMAL(38,${operator === '*' ? scaleOf(a.type) + scaleOf(b.type) : scaleOf(type)})`;
}

function arithmetic(operator: string, summary: string): Binary {
  return { summary, lower: (a, b) => [arithmeticType(operator, a, b), `${a.sql} ${operator} ${b.sql}`] };
}

function comparison(operator: string, summary: string): Binary {
  const lower: Binary['lower'] = (a, b) => {
    commonType(a, b);
    return ['TINYINT', `${a.sql} ${operator} ${b.sql}`];
  };
  return { summary, lower, isComparison: true };
}

function bitwise(integers: string, booleans: string, summary: string): Binary {
  const lower: Binary['lower'] = (a, b) => {
    const type = commonType(checkKind(a, BITS), checkKind(b, BITS));
    return [type, type === 'BOOLEAN' ? `${a.sql} ${booleans} ${b.sql}` : `${integers}(${a.sql}, ${b.sql})`];
  };
  return { summary, lower };
}

function shift(operator: string, summary: string): Binary {
  return {
    summary,
    lower: (a, b) => [checkKind(a, INTEGER).type, `${a.sql} ${operator} ${checkKind(b, INTEGER).sql}`],
  };
}

function logic(operator: string, summary: string): Binary {
  return { summary, lower: (a, b) => [a.type, `${truthOf(a)} ${operator} ${truthOf(b)}`] };
}

export const WITH_FIELD_OR_SCALAR = {
  '+': arithmetic('+', 'The sum. A DATE takes a number of days.'),
  '-': arithmetic('-', 'The difference. That of two dates is in days.'),
  '*': arithmetic('*', 'The product.'),
  '/': arithmetic('/', 'The quotient, which is cut off for integers. Division by 0 gives NULL.'),
  '%': arithmetic('%', 'The remainder, with the sign of F1.'),
  '&': bitwise('bitand', 'AND', 'The bits that both have.'),
  '|': bitwise('bitor', 'OR', 'The bits that either has.'),
  '^': bitwise('xor', '<>', 'The bits that just one has.'),
  '<<': shift('<<', 'F1 shifted left.'),
  '>>': shift('>>', 'F1 shifted right, keeping its sign.'),
  '<': comparison('<', 'Whether F1 is less.'),
  '<=': comparison('<=', 'Whether F1 is less or equal.'),
  '>': comparison('>', 'Whether F1 is greater.'),
  '>=': comparison('>=', 'Whether F1 is greater or equal.'),
};

export const WITH_FIELD = {
  ...WITH_FIELD_OR_SCALAR,
  '==': comparison('=', 'Whether they are equal.'),
  '!=': comparison('<>', 'Whether they differ.'),
  '&&': logic('AND', 'Whether both are true, in the type of F1.'),
  '||': logic('OR', 'Whether either is true.'),
  '&&!': logic('AND NOT', 'Whether F1 is true and F2 is not.'),
  concat: {
    summary: 'An integer of twice the width, with F1 as its high half and F2 as its low half.',
    lower: (a, b) => {
      const type = commonType(checkKind(a, INTEGER), checkKind(b, INTEGER));
      if (type === 'BIGINT') throw wrongType('concat takes I1, I2 or I4, not I8');
      const wider = defined(INTEGER_TYPES[INTEGER_TYPES.indexOf(type) + 1]);
      return [wider, `(${a.sql} << ${bitsOf(type)}) | ${unsigned({ ...b, type })}`];
    },
  } satisfies Binary,
};
