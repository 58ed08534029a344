// `pleat shard`: it prints where the rows went, and how to go on.
import { join } from 'node:path';
import type { Address } from '../shard/coordinator-sql.js';
import type { Exposed, Wishes } from '../shard/plan-shards.js';
import { hashScheme, rangeScheme } from '../shard/scheme.js';
import { writeShards } from '../shard/write-shards.js';
import { visible } from '../types/display.js';
import { interruptibly } from './interrupt.js';
import { printLines, printNote } from './output.js';

export interface ShardFlags {
  readonly split: Wishes['split'];
  readonly shards?: number;
  readonly bound?: readonly string[];
  readonly copy?: readonly string[];
  readonly view?: readonly string[];
  readonly server?: readonly Address[];
}

const FIRST_PORT = 5433;

function describeShape({ shape }: Exposed): string {
  if (shape === 'whole') return 'whole on every shard';
  return shape === 'parts' ? 'in parts' : 'key' in shape ? `split by ${shape.key.name}` : 'in partial aggregates';
}

export async function runShard(file: string, folder: string, flags: ShardFlags & { shards: number }): Promise<void> {
  const { split, shards, bound, copy: copies = [], view: views = [], server } = flags;
  const scheme = bound ? rangeScheme(bound) : hashScheme(shards);
  const addresses = server ?? Array.from({ length: shards }, (_, i) => ({ host: '127.0.0.1', port: FIRST_PORT + i }));
  await interruptibly(async (signal) => {
    const { plan, rows } = await writeShards(file, folder, { split, copies, views, scheme, addresses }, signal);
    await printLines(
      plan.exposed.map((relation, i) => {
        const counts = relation.shape === 'whole' ? rows[i]?.slice(0, 1) : rows[i];
        return visible(`${relation.name}: ${describeShape(relation)}${counts ? `, ${counts.join(' + ')} rows` : ''}`);
      }),
    );
    if (plan.leftOut.length > 0) printNote(`Left out: ${plan.leftOut.join(', ')}`);
  });
  printNote('With one PLEAT_PASSWORD for all, go on with:');
  for (const [i, { host, port }] of addresses.entries())
    printNote(`  pleat serve ${join(folder, `shard-${i}.pleat`)} --host ${host} --port ${port}`);
  printNote(`  psql --set password="$PLEAT_PASSWORD" --file ${join(folder, 'coordinator.sql')}`);
}
