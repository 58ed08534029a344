// The operations that open, close and abbreviate a compound expression.
import { quoted } from '../../types/errors.js';
import { malformed } from '../errors.js';
import { operation, type Operation } from '../operation.js';
import { table, text } from '../parameters.js';
import { Store } from '../store.js';
import { isPrimed } from '../table.js';
import { ELEMENT_WISE } from './element-wise.js';

const NAME = String.raw`[\p{L}_][\p{L}\d_]*'?`;
const NUMBER = String.raw`-?\d+(?:\.\d+)?`;
const C_TYPES = new Map(
  Object.entries({ bool: 'B', char: 'I1', short: 'I2', int: 'I4', long: 'I8', float: 'F4', double: 'F8' }),
);
const { f1opf2, f1s1opf2, f1f2opf3, w_is_if_x_then_y_else_z: ifThenElse } = ELEMENT_WISE;

/** Each right side, with the step that it stands for. */
const FORMS: readonly (readonly [string, (parts: string[], target: string) => [Operation, ...unknown[]]])[] = [
  [
    String.raw`\((\w+)\) ?(${NAME})`,
    ([type = '', a], target) => [f1opf2, a, { op: 'conv', newtype: C_TYPES.get(type) ?? type }, target],
  ],
  [String.raw`(\w+) ?\( ?(${NAME}) ?\)`, ([op, a], target) => [f1opf2, a, op, target]],
  [`([!~]) ?(${NAME})`, ([op, a], target) => [f1opf2, a, op, target]],
  [
    String.raw`(${NAME}) ?\? ?(${NAME}|${NUMBER}) ?: ?(${NAME}|${NUMBER})`,
    (parts, target) => [ifThenElse, target, ...parts],
  ],
  [`(${NAME}) ?([-+*/%&|^<>=!]+?) ?(${NUMBER})`, ([a, op, b], target) => [f1s1opf2, a, b, op, target]],
  [`(${NAME}) ?([-+*/%&|^<>=!]+) ?(${NAME})`, ([a, op, b], target) => [f1f2opf3, a, b, op, target]],
];

function stepOf(assignment: string, isLast: boolean): [Operation, ...unknown[]] {
  for (const [form, build] of FORMS) {
    const [, target, ...parts] = new RegExp(`^(${NAME}) ?= ?${form}$`, 'u').exec(assignment) ?? [];
    if (target === undefined) continue;
    if (isPrimed(target) === isLast)
      throw malformed(`in ${quoted(assignment)}: every field but the last has a prime, and the last has none`);
    return build(parts, target);
  }
  throw malformed(`cannot read the assignment ${quoted(assignment)}; it has one operation, as in x' = a + b`);
}

export const ASSIGNMENTS = {
  assign: operation({
    summary:
      "A compound expression in one argument, such as `x' = a + b; y' = (int)x'; z' = x' > y'; w = z' ? e : f`. Each assignment has " +
      'one operation: an operator with a field or a number on its right, `?:`, a cast, `!`, `~` or a call such as `sqrt(a)`. ' +
      'Only the last has no prime.',
    parameters: [table('T'), text('ASSIGNMENTS')],
    lower: async ({ surroundings }, owner, source) => {
      const assignments = source
        .split(';')
        .map((part) => part.trim().replace(/\s+/g, ' '))
        .filter(Boolean);
      if (assignments.length === 0) throw malformed('there is no assignment');
      const steps = assignments.map((assignment, i) => stepOf(assignment, i === assignments.length - 1));
      const store = new Store(surroundings, true);
      for (const [step, ...args] of steps) await step.lower(store, [owner.name, ...args]);
      await store.saveDerived();
    },
  }),
};

/** @internal Commands and scripts record the steps between these two, and so carry them out themselves. */
export const BRACKETS = {
  start_compound: operation({
    summary: 'Records the operations that follow, without running them. The API has `compound` in its place.',
    parameters: [],
    lower: () => {
      throw malformed('a compound expression is open already');
    },
  }),
  stop_compound: operation({
    summary: 'Checks the recorded operations and runs them together. Whether or not that succeeds, the recording ends.',
    parameters: [],
    lower: () => {
      throw malformed('no compound expression is open');
    },
  }),
};
