// Which column of each file feeds each column of the table.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { unreadable } from './file-errors.js';
import { type FileColumn, MAX_COLUMNS, type TableRequest } from './file-request.js';

export interface NamedColumns {
  readonly path: string;
  /** Distinct without regard to case. */
  readonly names: readonly string[];
}

export interface Matching {
  readonly names: readonly string[];
  /** For each file, the position there of each name, or -1. */
  readonly positions: readonly (readonly number[])[];
}

function positionsOf(wanted: readonly string[], { names }: NamedColumns): number[] {
  const positions = new Map(names.map((name, i) => [foldName(name), i]));
  return wanted.map((name) => positions.get(foldName(name)) ?? -1);
}

function matchTargets(targets: readonly FileColumn[], files: readonly NamedColumns[], allowsGaps: boolean): Matching {
  const names = targets.map(({ name }) => name);
  const positions = files.map((file) => {
    const named = positionsOf(names, file);
    const isEmpty = file.names.length === 0;
    if (allowsGaps ? isEmpty || named.some((position) => position >= 0) : !named.includes(-1)) return named;
    // Going by position must not part a column from its namesake.
    const isInOrder = named.every((position, i) => position < 0 || position === i);
    if (!allowsGaps && isInOrder && file.names.length === names.length) return [...names.keys()];
    const problem = `it has no column ${quoted(names[named.indexOf(-1)] ?? '')}, only ${quoted(file.names.join(', '))}`;
    throw unreadable(file.path, problem, SqlState.undefinedColumn);
  });
  return { names, positions };
}

export function matchColumns({ format, options, columns }: TableRequest, files: readonly NamedColumns[]): Matching {
  const allowsGaps = options.unionByName ?? format === 'json';
  if (columns) return matchTargets(columns, files, allowsGaps);
  const spellings = new Map<string, string>();
  for (const name of files.flatMap(({ names }) => names))
    if (!spellings.has(foldName(name))) spellings.set(foldName(name), name);
  const names = [...spellings.values()];
  if (names.length === 0) throw unreadable(files[0]?.path ?? '', 'the file is empty, so it has no columns');
  if (names.length > MAX_COLUMNS)
    throw new PleatError(SqlState.programLimitExceeded, `the files have more than ${MAX_COLUMNS} columns`);
  const positions = files.map((file) => {
    const named = positionsOf(names, file);
    if (allowsGaps || file.names.length === 0 || !named.includes(-1)) return named;
    const problem = `it lacks the column ${quoted(names[named.indexOf(-1)] ?? '')} of the other files`;
    throw unreadable(file.path, `${problem}; union_by_name => true fills in NULL`, SqlState.undefinedColumn);
  });
  return { names, positions };
}
