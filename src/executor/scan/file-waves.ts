// Reads the files of a scan one after another, and gives their columns the scan's types.
import type { FilePart, TableFiles } from '../../formats/file-source.js';
import type { Arena } from '../../kernels/arena.js';
import type { FileScan } from '../../optimizer/physical-plan.js';
import { castTo } from '../../planner/coercion.js';
import { literal } from '../../planner/expression.js';
import type { Item, SourceColumn } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { Execution, Stream } from '../execution.js';
import { NO_NODE, type SourceSpec } from '../pipeline.js';
import type { FileRead } from './file-read.js';
import { decodedWaves } from './decoded-waves.js';
import { textWaves, transactionWaves } from './text-waves.js';

async function* partWaves({ file }: FilePart, source: TableFiles, read: FileRead): AsyncGenerator<SourceSpec> {
  if (file.format === 'parquet') yield* (await import('./parquet-waves.js')).parquetWaves(file, read);
  else if ('pieces' in file) yield* decodedWaves(file, read);
  else yield* textWaves(file, source.request, read);
}

function itemOf({ column, index }: SourceColumn, { file, positions }: FilePart): Item {
  const position = positions[index];
  if (position === undefined) return { column, expr: literal(file.path, column.type) };
  if (position < 0) return { column, expr: literal(null, column.type) };
  return { column, expr: castTo({ ...column, type: defined(file.columns[position]).type }, column.type) };
}

export async function* fileWaves(
  node: FileScan,
  execution: Execution,
  parent: Arena,
): AsyncGenerator<SourceSpec | Stream> {
  const { id, source, hints: conditions = [] } = node;
  const wanted = node.columns.filter(({ column }) => node.outputs.some((output) => output.id === column.id));
  if (source.format === 'transactions') {
    yield* transactionWaves(node, source, wanted, execution, parent);
    return;
  }
  const arena = parent.child();
  let [skipped, groups] = [0, 0];
  const countGroups = (read: number, all: number): void => {
    [skipped, groups] = [skipped + all - read, groups + all];
    if (skipped > 0) execution.note(node, `skipped ${skipped} of ${groups} row groups`);
  };
  for (const part of source.parts) {
    const columns = wanted.flatMap(({ column, index }) => {
      const position = part.positions[index] ?? -1;
      return position < 0 ? [] : [{ column, index: position }];
    });
    const items = wanted.map((column) => itemOf(column, part));
    const operators = items.every(({ expr }) => expr.kind === 'column')
      ? []
      : [{ kind: 'compute', node: NO_NODE, items } as const];
    const read = { node: id, columns, conditions, resources: execution.resources, arena, countGroups };
    for await (const wave of partWaves(part, source, read)) yield { source: wave, operators };
    arena.reset();
  }
}
