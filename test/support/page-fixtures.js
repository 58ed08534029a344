// What a page's examples take for granted. Every page has `connect`, and an open `db`.
//
// setUp      SQL for that `db`; the current folder is empty and its own
// prepare    more to do with it; the names that it returns become global
// fragments  texts that mark the blocks which are not meant to run
import { mkdirSync, writeFileSync } from 'node:fs';
import { createStays } from '../../examples/made-up-stays.js';

export const FIXTURES = {
  'docs/advisor.md': { fragments: ['-- transaction: payment'] },
  'docs/architecture.md': {
    setUp: `CREATE TABLE orders (o_orderkey INTEGER, o_orderdate DATE, o_orderpriority TEXT);
      CREATE TABLE lineitem (l_orderkey INTEGER, l_commitdate DATE, l_receiptdate DATE)`,
  },
  'docs/files.md': {
    setUp: "CREATE TABLE sales AS SELECT DATE '2025-01-02' AS day, 5 AS amount",
    async prepare(db) {
      mkdirSync('logs/2025', { recursive: true });
      writeFileSync('sales.txt', '2025-01-03|7\n2025-01-04|seven\n');
      await db.exec("COPY sales TO 'sales.csv.gz'; COPY sales TO 'logs/2025/january.parquet'");
    },
  },
  'docs/gpu.md': {
    needsGpu: true,
    setUp: "CREATE TABLE sale AS SELECT range AS day, 2 * range AS price FROM range(10000); SET gpu = 'on'",
  },
  'docs/join-project.md': { prepare: () => writeFileSync('retail.dat', '1 2 3\n'.repeat(100)) },
  'docs/sql.md': { fragments: ['ASOF [LEFT] JOIN'] },
  'docs/temporal.md': { prepare: createStays },
};
