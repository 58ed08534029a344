// How near `approx_count_distinct` over a join comes to the true number of pairs, over many seeds.
import { join } from 'node:path';
import { openPleat } from '../engines.js';
import { tablePrinter } from '../measure.js';

const PAIRS = 'FROM basket a JOIN basket b USING (tid)';
/** The sketch's size, and the error that two thirds of the estimates should stay within. */
const TARGETS = [
  [256, 0.1],
  [1024, 0.04],
];

export async function runEstimates(folder, { seeds }) {
  const pleat = await openPleat();
  const valueOf = async (sql) => (await pleat.run(sql))()[0][0];
  console.log(`Estimates over ${seeds} seeds\n`);
  const print = tablePrinter(['data', '    pairs', ...TARGETS.map(([k, error]) => `k = ${k}, within ${error * 100}%`)]);
  for (const name of ['chess', 'mushroom', 'connect', 'retail']) {
    await pleat.run(
      `CREATE OR REPLACE TABLE basket AS FROM read_transactions('${join(folder, `fimi/${name}.dat.gz`)}')`,
    );
    const size = await valueOf(`SELECT count(*) FROM (SELECT DISTINCT a.item, b.item ${PAIRS})`);
    const shares = [];
    for (const [k, error] of TARGETS) {
      let near = 0;
      for (let seed = 1; seed <= seeds; seed++) {
        await pleat.run(`SET sketch_size = ${k}; SET sketch_seed = ${seed}`);
        const estimate = await valueOf(`SELECT approx_count_distinct(a.item, b.item) ${PAIRS}`);
        near += Number(Math.abs(estimate / size - 1) <= error);
      }
      shares.push(`${((100 * near) / seeds).toFixed(0)}%`);
    }
    print([name, String(size), ...shares]);
  }
  await pleat.close();
}
