// A compound expression of four steps beside the same steps run one by one, in memory.
import { connect } from '../dist/index.js';
import { createQ } from '../dist/q.js';
import { describeMachine, firstDifference, median, tablePrinter, timed } from './measure.js';

/** The revenue after a discount, if that is below a limit. `prime` follows the names of the fields on the way. */
function stepsOf(prime) {
  const [gross, net, small] = ['gross', 'net', 'small'].map((name) => name + prime);
  return [
    ['f1f2opf3', 'sale', 'price', 'quantity', '*', gross],
    ['f1f2opf3', 'sale', gross, 'discount', '-', net],
    ['f1s1opf2', 'sale', net, 250_000, '<', small],
    ['f1f2opf3', 'sale', net, small, '*', 'revenue'],
  ];
}

const WAYS = {
  'one by one': async (q) => {
    for (const [name, ...args] of stepsOf('')) await q[name](...args);
  },
  compound: (q) =>
    q.compound((steps) => {
      for (const [name, ...args] of stepsOf("'")) steps[name](...args);
    }),
};

async function measure(db, way, runs) {
  const q = createQ(db);
  const times = [];
  let answer;
  // The first run starts the threads, and does not count.
  for (let run = 0; run <= runs; run++) {
    await q.copy_tbl('original', 'sale');
    times.push((await timed(() => way(q))).milliseconds);
    answer = (await db.query('SELECT count(*), sum(revenue * (i % 7)) FROM sale WITH OFFSET AS i')).arrays();
  }
  return { answer, milliseconds: median(times.slice(1)) };
}

export async function runQ({ rows, runs }) {
  console.log(`${rows.toLocaleString('en')} rows, the median of ${runs} runs; ${describeMachine()}\n`);
  const db = await connect();
  try {
    await db.exec(`CREATE TABLE original AS SELECT (hash(range) & 8191)::INTEGER AS price,
      (hash(range + 1) & 63)::INTEGER AS quantity, (hash(range + 2) & 255)::INTEGER AS discount FROM range(${Math.round(rows)})`);
    const print = tablePrinter(['four steps', 'milliseconds', 'speed-up']);
    let first;
    for (const [name, way] of Object.entries(WAYS)) {
      const result = await measure(db, way, runs);
      first ??= result;
      print([name, result.milliseconds.toFixed(1), (first.milliseconds / result.milliseconds).toFixed(2)]);
      const difference = firstDifference(first.answer, result.answer);
      if (difference) console.error(`The answers differ: ${difference}`);
      if (difference) return false;
    }
    return true;
  } finally {
    await db.close();
  }
}
