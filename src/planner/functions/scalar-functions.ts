// SQL's scalar functions: each checks its arguments and gives an expression of primitives.
import { CONDITIONAL_FUNCTIONS } from './conditional-functions.js';
import type { Definition } from './definition.js';
import { JSON_FUNCTIONS } from './json-functions.js';
import { NUMBER_FUNCTIONS } from './number-functions.js';
import { PATTERN_FUNCTIONS } from './pattern-functions.js';
import { TEXT_FUNCTIONS } from './text-functions.js';
import { TIME_FUNCTIONS } from './time-functions.js';

export { computationOf } from './library.js';

/** By topic. Their context gives the moment at which the statement began. */
export const SCALAR_FUNCTIONS: Readonly<Record<string, readonly Definition<() => bigint>[]>> = {
  Conditional: CONDITIONAL_FUNCTIONS,
  Numbers: NUMBER_FUNCTIONS,
  Text: TEXT_FUNCTIONS,
  'Regular expressions': PATTERN_FUNCTIONS,
  'Dates and times': TIME_FUNCTIONS,
  JSON: JSON_FUNCTIONS,
};
