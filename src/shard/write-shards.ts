// Fills a new folder with the shards' files and the coordinator's script. It appears only when it is whole.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { connect, type Connection } from '../index.js';
import { quoteName } from '../parser/quote.js';
import { indexSql, isConstraint, tableSql } from '../planner/table-sql.js';
import { explainingFailure } from '../platform/node-file-errors.js';
import { defined, PleatError, quoted, SqlState } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import { type Address, coordinatorSql } from './coordinator-sql.js';
import { LABEL, planShards, type ShardPlan, type Wishes } from './plan-shards.js';
import type { Scheme } from './scheme.js';

export interface Split extends Wishes {
  readonly scheme: Scheme;
  readonly addresses: readonly Address[];
}

export interface Outcome {
  readonly plan: ShardPlan;
  /** For each table of the plan, the rows on each shard. */
  readonly rows: readonly (readonly number[])[];
}

const BATCH_ROWS = 131_072;
const PLACED = quoteName('\0placed');

async function transfer(
  source: Connection,
  query: string,
  shard: Connection,
  table: string,
  signal: AbortSignal,
): Promise<number> {
  let rows = 0;
  for await (const batch of source.stream(query, [], { batchSize: BATCH_ROWS, signal }))
    if (batch.rowCount > 0) rows += await shard.append(table, await batch.toArrow(), { signal });
  return rows;
}

async function fill(
  source: Connection,
  shards: readonly Connection[],
  plan: ShardPlan,
  scheme: Scheme,
  signal: AbortSignal,
): Promise<number[][]> {
  const rows = [];
  for (const { table, key } of plan.tables) {
    const number = quoteName(defined(distinctNames([...table.columns.map(({ name }) => name), 'shard']).at(-1)));
    // A view runs once, so that all shards agree on its rows.
    const placing = `SELECT *, ${key ? scheme.shardOf(key, source) : 'NULL'} AS ${number} FROM ${quoteName(table.name)}`;
    await source.exec(`CREATE OR REPLACE TEMP TABLE ${PLACED} AS ${placing}`, { signal });
    const counts = [];
    for (const [i, shard] of shards.entries()) {
      await shard.exec(tableSql(table));
      const query = `SELECT * EXCLUDE (${number}) FROM ${PLACED}${key ? ` WHERE ${number} = ${i}` : ''}`;
      counts.push(await transfer(source, query, shard, table.name, signal));
      for (const index of table.indexes) if (!isConstraint(index)) await shard.exec(indexSql(table, index), { signal });
    }
    rows.push(counts);
  }
  for (const shard of shards) for (const view of plan.views) await shard.exec(view);
  return rows;
}

async function writeFolder(
  source: Connection,
  folder: string,
  split: Split,
  plan: ShardPlan,
  signal: AbortSignal,
): Promise<number[][]> {
  const { scheme, addresses } = split;
  const id = randomUUID();
  const labels = addresses.map((_, i) => `${i} of ${scheme.shards} in ${id}`);
  const script = coordinatorSql(plan.exposed, scheme, addresses, labels);
  await explainingFailure('write', folder, () => writeFile(join(folder, 'coordinator.sql'), script));
  const shards: Connection[] = [];
  try {
    for (const [i, label] of labels.entries()) {
      // They share the process's memory with the source.
      shards.push(
        await connect(join(folder, `shard-${i}.pleat`), {
          memoryLimit: Math.max(Math.floor(1e9 / scheme.shards), 5e7),
        }),
      );
      await shards[i]?.query(`CREATE TABLE ${LABEL} AS SELECT ? AS label`, [label]);
    }
    return await fill(source, shards, plan, scheme, signal);
  } finally {
    for (const shard of shards) await shard.close();
  }
}

export async function writeShards(path: string, folder: string, split: Split, signal: AbortSignal): Promise<Outcome> {
  if ((await readdir(folder).catch(() => [])).length > 0)
    throw new PleatError(SqlState.duplicateObject, `the folder ${quoted(folder)} is not empty`);
  const source = await connect(path, { readOnly: true, memoryLimit: '2GB' });
  const draft = `${resolve(folder)}.${process.pid}.partial`;
  try {
    // All tables come from one snapshot.
    await source.exec('BEGIN');
    const plan = await source.inspect((environment) => planShards(split, environment));
    await explainingFailure('write', folder, () => mkdir(draft, { recursive: true }));
    const rows = await writeFolder(source, draft, split, plan, signal);
    await explainingFailure('write', folder, () => rename(draft, folder));
    return { plan, rows };
  } finally {
    await source.close();
    await rm(draft, { recursive: true, force: true });
  }
}
