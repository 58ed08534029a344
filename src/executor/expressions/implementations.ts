import type { PrimitiveName } from '../../planner/primitives.js';
import { ARITHMETIC } from './arithmetic.js';
import { BITWISE } from './bitwise.js';
import { CASTS } from './cast.js';
import { COMPARISONS } from './comparison.js';
import { CONDITIONALS } from './conditional.js';
import type { Implementation } from './evaluator.js';
import { LIBRARY } from './library.js';
import { like } from './like.js';
import { LOGIC } from './logic.js';
import { MATH } from './math.js';
import { membership } from './membership.js';
import { NORMAL } from './normal.js';
import { TEMPORAL } from './temporal.js';
import { TEXT_FUNCTIONS } from './text.js';

export const IMPLEMENTATIONS: Readonly<Record<PrimitiveName, Implementation>> = {
  ...LOGIC,
  ...COMPARISONS,
  ...CONDITIONALS,
  ...CASTS,
  ...ARITHMETIC,
  ...MATH,
  ...BITWISE,
  ...NORMAL,
  ...TEXT_FUNCTIONS,
  ...TEMPORAL,
  ...LIBRARY,
  in: membership,
  like,
};
