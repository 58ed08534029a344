// Parses chunks of a transaction file, one chunk to a morsel, and gives a row for each item.
import type { TextChunk } from '../../formats/text/text-chunks.js';
import { badValue, convertChunk, type ParsedChunk, type TransactionSource } from '../../formats/text/transactions.js';
import { Lane } from '../../kernels/assembly/abi.js';
import { kernels } from '../../kernels/runtime.js';
import { flatVector, type Vector, type Workspace } from '../../kernels/vector.js';
import type { SourceColumn } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import { morselwise, type Task } from '../scheduling/task.js';
import type { PrecutSpec, Source } from '../stage.js';

interface CountedChunk extends TextChunk {
  /** The address of its `TransactionField` record. */
  readonly counts: number;
}

export interface CountTransactionsJob {
  readonly kind: 'count transactions';
  readonly chunks: readonly CountedChunk[];
}

/** It is still to be converted, unless the device has done that. */
export type ReadyChunk = CountedChunk | (TextChunk & { readonly parsed: ParsedChunk });

export interface TransactionScanSpec extends PrecutSpec<'transactions'> {
  readonly file: TransactionSource;
  readonly columns: readonly SourceColumn[];
  readonly chunks: readonly (ReadyChunk & { readonly firstId: number })[];
}

export function countTransactionsTask({ chunks }: CountTransactionsJob): Task {
  return morselwise((morsel) => {
    const { start, end, counts } = defined(chunks[morsel]);
    kernels.countTransactions(start, end, counts);
  });
}

export function transactionScan({ file, columns, chunks }: TransactionScanSpec, workspace: Workspace): Source {
  const arena = workspace.arena.child();
  const [lines, ids, times] = [workspace.list(), workspace.buffer(Lane.Int), workspace.buffer(Lane.Int)];
  let rows: ParsedChunk;
  let [firstId, line, position] = [0, 0, 0];
  const read = (name: string, count: number): Vector => {
    if (name === 'item') return flatVector(Lane.Int, rows.items + position * 8, 0);
    if (name === 'tid') kernels.idsToInts(lines, count, BigInt(firstId), ids.data);
    else kernels.gather(8, rows.times, lines, count, times.data);
    return (name === 'tid' ? ids : times).vector(0);
  };
  return {
    open(morsel) {
      const chunk = defined(chunks[morsel]);
      arena.reset();
      rows = 'parsed' in chunk ? chunk.parsed : convertChunk(file.temporal, chunk, chunk.counts, arena);
      if (rows.fault) throw badValue(file.path, chunk, rows.fault);
      [firstId, line, position] = [chunk.firstId, 0, 0];
    },
    next() {
      const count = Math.min(rows.count - position, workspace.vectorSize);
      if (count === 0) return undefined;
      line = kernels.rowsOfEntries(rows.offsets, line, position, count, lines);
      const vectors = new Map(
        columns.map(({ column, index }) => [column.id, read(defined(file.columns[index]).name, count)]),
      );
      position += count;
      return { count, columns: vectors };
    },
  };
}
