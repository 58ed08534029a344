// P-tree indexes beside Pleat's own scan of the same table.
import { connect } from '../dist/index.js';
import { describeMachine, firstDifference, median, tablePrinter, timed } from './measure.js';

/** From 0 to 2^31 - 2, and unrelated for different factors. */
const noise = (factor) => `((range * 48271 % 2147483647) * (range * ${factor} % 2147483647) % 2147483647)`;
const uniform = [`${noise(69621)} % 200`, `${noise(16807)} % 16`, `${noise(39373)} % 365`];

/** The values of sensor, level and day. */
const SHAPES = {
  clustered: (rows) => ['range / 100 % 200', 'range / 30000 % 16', `range * 365 / ${rows}`],
  uniform: () => uniform,
  sparse: () => uniform.map((value) => `CASE WHEN ${noise(40692)} % 200 = 0 THEN ${value} ELSE 0 END`),
};

const QUERIES = {
  equalities: 'SELECT count(*) FROM % WHERE sensor = 17 AND level = 5 AND day = 100',
  mixed: 'SELECT count(*) FROM % WHERE sensor = 17 AND level > 9 AND day BETWEEN 100 AND 250',
  ranges: 'SELECT count(*) FROM % WHERE sensor < 150 AND level > 3 AND day BETWEEN 100 AND 250',
  'IN and OR': 'SELECT count(*) FROM % WHERE sensor IN (3, 17, 90) AND (level = 5 OR day > 300)',
  'sum and max': 'SELECT sum(day), max(sensor) FROM % WHERE level > 3',
  'GROUP BY': 'SELECT level, count(*) FROM % WHERE day > 100 GROUP BY 1 ORDER BY 1',
  'rows for a scan': 'SELECT sum(reading) FROM % WHERE sensor = 17 AND (level = 5 OR day > 300)',
};

/** The two take turns, at first without the clock. */
async function race(ways, runs) {
  const [times, answers] = [[[], []], []];
  for (let run = -runs; run < runs; run++) {
    for (const [i, way] of ways.entries()) {
      const { value, milliseconds } = await timed(() => way(run));
      answers[i] = value.arrays();
      if (run >= 0) times[i].push(milliseconds);
    }
  }
  const [ours, scan] = times.map(median);
  return {
    cells: [ours.toFixed(2), scan.toFixed(2), (scan / ours).toFixed(1)],
    difference: firstDifference(answers[1], answers[0]),
  };
}

/** Returns whether all answers agree. */
export async function runPTree({ rows, runs }) {
  console.log(`${rows} rows on ${describeMachine()}; milliseconds, the median of ${runs} runs`);
  let agrees = true;
  for (const [shape, valuesOf] of Object.entries(SHAPES)) {
    const db = await connect();
    const [sensor, level, day] = valuesOf(rows);
    await db.exec(
      `CREATE TABLE t AS SELECT ${sensor} AS sensor, ${level} AS level, ${day} AS day, range % 1000 AS reading FROM range(${rows})`,
    );
    const { milliseconds } = await timed(() => db.exec('CREATE INDEX bits ON t USING PTREE (sensor, level, day)'));
    const [{ bytes }] = (await db.query('SELECT bytes FROM information_schema.index_sizes')).rows;
    console.log(
      `\n${shape}: the index takes ${(bytes / 1e6).toFixed(1)} MB, and ${milliseconds.toFixed(0)} ms to build`,
    );
    const print = tablePrinter(['', ' P-tree', '   scan', 'ratio', 'prepared', '   scan', 'ratio', '   plan']);
    for (const [name, template] of Object.entries(QUERIES)) {
      const texts = ['t', 't NOT INDEXED'].map((table) => template.replace('%', table));
      // A new text is parsed and planned each time.
      const fresh = await race(
        texts.map((sql) => (run) => db.query(`${sql} -- ${run}`)),
        runs,
      );
      const statements = await Promise.all(texts.map((sql) => db.prepare(sql)));
      const prepared = await race(
        statements.map((statement) => () => statement.query()),
        runs,
      );
      const isSliced = (await db.query(`EXPLAIN ${texts[0]}`)).arrays().join().includes('PTreeScan');
      print([name, ...fresh.cells, ...prepared.cells, isSliced ? 'P-tree' : 'scan']);
      const difference = fresh.difference ?? prepared.difference;
      if (difference) console.log(`  ${difference}`);
      agrees &&= !difference;
    }
    await db.close();
  }
  return agrees;
}
