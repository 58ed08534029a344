// From baskets to association rules: `node examples/association-rules.js [FILE [LEAST_SUPPORT]]`.
// FILE has a line of item numbers for each basket. Without one, it mines a made-up shop.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { connect, PleatError } from 'pleatdb';
import { Random } from '../bench/random.js';

const RULES = `
  WITH support AS (SELECT item, count(*) AS baskets FROM basket GROUP BY item),
  pair AS (
    SELECT a.item AS bought, b.item AS also, count(*) AS baskets
    FROM basket a JOIN basket b ON a.tid = b.tid AND a.item <> b.item
    GROUP BY 1, 2 HAVING count(*) >= ?)
  SELECT bought, also, pair.baskets,
    round(pair.baskets::DOUBLE / x.baskets, 3) AS confidence,
    round(pair.baskets::DOUBLE / x.baskets / y.baskets * (SELECT count(DISTINCT tid) FROM basket), 1) AS lift
  FROM pair JOIN support x ON x.item = bought JOIN support y ON y.item = also
  ORDER BY lift DESC, confidence DESC, bought, also LIMIT 10`;

/** Popular items have low numbers. Those who buy 20, 40, 60, 80 or 100 mostly take 5,000 more than that too. */
function writeShop() {
  const random = new Random(1);
  const lines = Array.from({ length: 100_000 }, () => {
    const items = Array.from({ length: random.between(2, 20) }, () => Math.floor(2000 ** random.next()));
    const extras = items.filter((item) => item % 20 === 0 && item <= 100 && random.chance(0.7));
    return [...items, ...extras.map((item) => item + 5000)].join(' ');
  });
  const path = new URL('../bench/data/shop.dat', import.meta.url);
  mkdirSync(new URL('.', path), { recursive: true });
  writeFileSync(path, lines.join('\n'));
  return fileURLToPath(path);
}

const [path = writeShop(), leastSupport = '100'] = process.argv.slice(2);
const db = await connect();
try {
  await db.query('CREATE TABLE basket AS SELECT DISTINCT tid, item FROM read_transactions(?)', [path]);
  const started = performance.now();
  const { rows } = await db.query(RULES, [leastSupport]);
  console.table(rows);
  console.log(`The rules with the highest lift, in ${(performance.now() - started).toFixed(0)} ms.`);
} catch (error) {
  if (!(error instanceof PleatError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
await db.close();
