// Fields from other fields of the same table.
import { quoteString } from '../../parser/quote.js';
import { defined, quoted } from '../../types/errors.js';
import { checkNoRow } from '../checks.js';
import { invalid, outOfBounds, wrongType } from '../errors.js';
import {
  BITS,
  bitsOf,
  commonType,
  type Field,
  INTEGER,
  INTEGER_TYPES,
  isNumber,
  showType,
  TEXT,
  truthOf,
} from '../field-types.js';
import { operation, type Parameter, type Reading } from '../operation.js';
import { choice } from '../options.js';
import { checkDistinct, field, fieldType, listOf, newName, oneOf, table, text, wholeNumber } from '../parameters.js';
import { literal } from '../scalars.js';
import { isPrimed } from '../table.js';
import { type List, type Scalar, scalarOf, textOf } from '../values.js';
import { Word } from '../word.js';
import { WITH_FIELD } from './binary.js';
import { UNARY, type Unary, unsigned } from './unary.js';
import { WITH_SCALARS } from './with-scalars.js';

const SCALARS: Parameter<List<Scalar>> = { name: 'SCALAR[:...]', read: (given) => given };

type Branch = Parameter<Scalar | readonly [Scalar], Field | string>;

/** The name of a field, or else a scalar, which brackets or an array keep from being taken for a name. */
function fieldOrScalar(name: string): Branch {
  const read = (given: unknown, reading: Reading): Field | string => {
    if (given instanceof Word ? given.isBracketed : typeof given !== 'string') return scalarOf(given, name);
    const [owner, written] = [defined(reading.table), textOf(given, name)];
    const isScalar = !owner.find(written) && !isPrimed(written) && /^([\d.+-]|true$|false$)/.test(written);
    return isScalar ? scalarOf(given, name) : owner.field(written);
  };
  return { name, read };
}

function checkSameLength(lists: readonly (readonly unknown[])[]): void {
  if (new Set(lists.map(({ length }) => length)).size > 1)
    throw invalid(`the lists must be equally long, but have ${lists.map(({ length }) => length).join(', ')} items`);
}

const ifThenElse = operation({
  summary:
    'W is Y where X is true, Z where it is false, and NULL where it is NULL. One of Y and Z may be a scalar; ' +
    'one that is text goes in brackets, or for the API in an array.',
  role: 'step',
  parameters: [table('T'), newName('W'), field('X', BITS), fieldOrScalar('Y'), fieldOrScalar('Z')],
  lower: (_, target, name, condition, ...branches) => {
    const [first, second] = branches.filter((branch) => typeof branch !== 'string');
    if (!first) throw invalid('Y and Z cannot both be scalars, since a field gives the type');
    const type = commonType(first, second ?? first);
    const [yes, no] = branches.map((branch) => (typeof branch === 'string' ? literal(branch, type) : branch.sql)) as [
      string,
      string,
    ];
    target.derive(
      name,
      type,
      `CASE WHEN ${truthOf(condition)} THEN ${yes} WHEN NOT ${truthOf(condition)} THEN ${no} END`,
    );
  },
});

export const ELEMENT_WISE = {
  f1opf2: operation({
    summary: 'Makes F2 from F1.',
    role: 'step',
    parameters: [table('T'), field('F1'), choice(UNARY), newName('F2')],
    lower: (_, target, source, { variant, options }, name) => {
      target.derive(name, ...(variant as Unary).lower(source, options));
    },
  }),
  f1s1opf2: operation({
    summary: 'Makes F2 from F1 and scalars. A comparison gives I1, and arithmetic the type of F1.',
    role: 'step',
    parameters: [table('T'), field('F1'), SCALARS, choice(WITH_SCALARS), newName('F2')],
    lower: (_, target, source, scalars, { variant }, name) => {
      target.derive(name, ...variant.lower(source, scalars));
    },
  }),
  f1f2opf3: operation({
    summary: 'Makes F3 from F1 and F2. A comparison gives I1, and arithmetic the wider of their types.',
    role: 'step',
    parameters: [table('T'), field('F1'), field('F2'), choice(WITH_FIELD), newName('F3')],
    lower: (_, target, a, b, { variant }, name) => {
      target.derive(name, ...variant.lower(a, b));
    },
  }),
  w_is_if_x_then_y_else_z: ifThenElse,
  wisifxthenyelsez: { ...ifThenElse, summary: 'Another spelling of `w_is_if_x_then_y_else_z`.' } as typeof ifThenElse,
  f1opf2f3: operation({
    summary: 'Makes F2 and F3 from F1.',
    parameters: [
      table('T'),
      field('F1', INTEGER),
      choice({ unconcat: { summary: 'The high and the low half of an integer, which undoes `concat`.' } }),
      newName('F2'),
      newName('F3'),
    ],
    lower: (_, target, source, _unconcat, high, low) => {
      checkDistinct([high, low]);
      const type = INTEGER_TYPES[INTEGER_TYPES.indexOf(source.type) - 1];
      if (!type) throw wrongType(`${source.label} is I1, which has no halves`);
      const sign = 2 ** (bitsOf(type) - 1);
      target.derive(high, type, `${source.sql} >> ${bitsOf(type)}`);
      target.derive(low, type, `xor(${unsigned({ ...source, type })}, ${sign}) - ${sign}`);
    },
  }),
  pack: operation({
    summary: 'Makes OUT of the bits of several fields, each shifted left. None may be negative.',
    parameters: [
      table('T'),
      listOf(field('F', BITS)),
      listOf(wholeNumber('SHIFT', 0, 62)),
      fieldType('TYPE', INTEGER),
      newName('OUT'),
    ],
    lower: async (_, target, fields, shifts, type, name) => {
      checkSameLength([fields, shifts]);
      for (const { sql, label } of fields.filter((own) => isNumber(own.type)))
        await checkNoRow(target, `${sql} < 0`, `has a negative value in ${label}`, outOfBounds);
      target.derive(name, type, fields.map(({ sql }, i) => `(${sql}::BIGINT << ${defined(shifts[i])})`).join(' | '));
    },
  }),
  unpack: operation({
    summary: 'Makes each OUT of so many BITS of F, from its SHIFT up.',
    parameters: [
      table('T'),
      field('F', INTEGER),
      listOf(wholeNumber('SHIFT', 0, 63)),
      listOf(wholeNumber('BITS', 1, 63)),
      listOf(fieldType('TYPE', BITS)),
      listOf(newName('OUT')),
    ],
    lower: (_, target, source, shifts, widths, types, names) => {
      checkSameLength([shifts, widths, types, names]);
      checkDistinct(names);
      for (const [i, name] of names.entries()) {
        const [shift, width, type] = [defined(shifts[i]), defined(widths[i]), defined(types[i])];
        const most = type === 'BOOLEAN' ? 1 : bitsOf(type) - 1;
        if (width > most)
          throw outOfBounds(`${quoted(name)} is ${showType(type)}, which holds ${most} bits and not ${width}`);
        // The shift is unsigned, so nothing comes from above the field's own bits.
        const mask = (1n << BigInt(Math.max(Math.min(width, bitsOf(source.type) - shift), 0))) - 1n;
        target.derive(name, type, `(${source.sql} >> ${shift}) & ${String(mask)}`);
      }
    },
  }),
  regex_match: operation({
    summary:
      'OUT says, as I1, whether a text matches. KIND is `exact` for the very same text, `full` for a regular expression ' +
      'that matches all of it, and `partial` for one that matches a part.',
    parameters: [
      table('T'),
      field('F', TEXT),
      text('PATTERN'),
      oneOf('KIND', 'exact', 'full', 'partial'),
      newName('OUT'),
    ],
    lower: (_, target, { sql }, pattern, kind, name) => {
      const matcher = kind === 'full' ? 'regexp_full_match' : 'regexp_like';
      target.derive(
        name,
        'TINYINT',
        kind === 'exact' ? `${sql} = ${quoteString(pattern)}` : `${matcher}(${sql}, ${quoteString(pattern)})`,
      );
    },
  }),
};
