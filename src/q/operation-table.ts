// The one table of operations.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import { checkArgumentCount, type Operation } from './operation.js';
import { ASSIGNMENTS, BRACKETS } from './operations/compounds.js';
import { COUNTS } from './operations/counts.js';
import { ELEMENT_WISE } from './operations/element-wise.js';
import { FILES } from './operations/files.js';
import { GENERATORS } from './operations/generators.js';
import { GPU } from './operations/gpu.js';
import { JOINS } from './operations/joins.js';
import { METADATA } from './operations/metadata.js';
import { NULL_MASKS } from './operations/null-masks.js';
import { REDUCTIONS } from './operations/reductions.js';
import { SORTS } from './operations/sorts.js';
import { TABLES } from './operations/tables.js';
import { TRANSFERS } from './operations/transfers.js';

/** Those of the API. */
export type Operations = typeof METADATA &
  typeof TABLES &
  typeof FILES &
  typeof GENERATORS &
  typeof ELEMENT_WISE &
  typeof NULL_MASKS &
  typeof REDUCTIONS &
  typeof COUNTS &
  typeof SORTS &
  typeof TRANSFERS &
  typeof JOINS &
  typeof GPU &
  typeof ASSIGNMENTS;

/** @internal */
export const TOPICS: Readonly<Record<string, Readonly<Record<string, Operation>>>> = {
  Metadata: METADATA,
  'Tables and fields': TABLES,
  Files: FILES,
  'Generators and single values': GENERATORS,
  'Element by element': ELEMENT_WISE,
  'Null masks': NULL_MASKS,
  Reductions: REDUCTIONS,
  'Counts, bins and percentiles': COUNTS,
  Sorts: SORTS,
  Transfers: TRANSFERS,
  'Look-ups and joins': JOINS,
  GPU,
  Compounds: { ...BRACKETS, ...ASSIGNMENTS },
};

/** @internal */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.values(TOPICS).flatMap((topic) => Object.entries(topic)),
);

/** @internal */
export interface Call {
  readonly name: string;
  readonly operation: Operation;
  readonly args: readonly unknown[];
  /** The name that its output gets. */
  readonly destination?: string;
}

/** @internal */
export function findOperation(name: string): Operation {
  const operation = OPERATIONS.get(name);
  if (operation) return operation;
  throw new PleatError(
    SqlState.undefinedFunction,
    `there is no operation ${quoted(name)}${didYouMean(name, OPERATIONS.keys())}`,
  );
}

/** @internal */
export function callOf(name: string, args: readonly unknown[], destination?: string): Call {
  const operation = findOperation(name);
  checkArgumentCount(name, operation, args.length);
  return { name, operation, args, destination };
}
