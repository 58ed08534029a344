// The advisor on TPC-C and on the thesis's random classes. Each cost is checked against a separate evaluation.
import { readFileSync } from 'node:fs';
import { advise, readSchema, readWorkload } from '../../dist/advisor.js';
import { evaluate, isAllowed } from '../../test/support/plain-partitioning.js';
import { describeMachine, tablePrinter, timed } from '../measure.js';
import { randomInstance } from './random-instances.js';

/** With the seconds of the thesis's annealer, from its table 7.3. */
const RANDOM_INSTANCES = {
  rndAt8x15: 18,
  rndAt64x15: 190,
  rndAt16x100: 321,
  rndAt64x100: 1531,
  rndBt16x15: 9,
  rndBt64x100: 270,
};

const saving = ({ cost, baselineCost }) => `${(100 * (1 - cost / baselineCost)).toFixed(1)}%`;

async function tpcc(edit = (text) => text) {
  const source = (name) => ({
    file: name,
    text: edit(readFileSync(new URL(`../../examples/tpcc/${name}`, import.meta.url), 'utf8')),
  });
  return (await readWorkload(source('workload.sql'), readSchema(source('schema.sql')))).instance;
}

function withoutKeys({ attributes, transactions }) {
  return { transactions, attributes: attributes.map((attribute) => ({ ...attribute, key: false })) };
}

/** What the saving depends on. The thesis's layout (table 7.4) shows that its transactions use none of these counters. */
const VARIANTS = {
  'as it is': (text) => text,
  'no counters': (text) =>
    text.replace(/, (s_ytd|s_order_cnt|s_remote_cnt|c_ytd_payment|c_payment_cnt|c_delivery_cnt) = \1 \+ :?\w+/g, ''),
  'c_data 250': (text) => text.replace('VARCHAR(500)', 'VARCHAR(250)'),
  'c_data 1,000': (text) => text.replace('VARCHAR(500)', 'VARCHAR(1000)'),
};

/** Returns whether all layouts are allowed, and have the stated cost. */
export async function runAdvisor({ seeds }) {
  let isSound = true;
  const solve = async (instance, options) => {
    const { value: advice, milliseconds } = await timed(() => advise(instance, options));
    isSound &&=
      isAllowed(instance, advice, options) &&
      Math.abs(evaluate(instance, advice, options).cost / advice.cost - 1) < 1e-9;
    return { ...advice, seconds: (milliseconds / 1000).toFixed(2) };
  };
  console.log(`The advisor on ${describeMachine()}, with penalty 8 and balance 0.1\n`);

  const keyed = await tpcc();
  let print = tablePrinter(['TPC-C', 'replication', 'sites', 'saving', 'proved', 'seconds', 'annealed']);
  for (const [name, instance] of Object.entries({ 'with keys': keyed, 'without keys': withoutKeys(keyed) })) {
    for (const replication of [true, false]) {
      for (const sites of [2, 3, 4]) {
        const exact = await solve(instance, { sites, replication, solver: 'glpk' });
        const annealed = await solve(instance, { sites, replication, solver: 'anneal' });
        print([
          name,
          ...[replication, sites, saving(exact), exact.optimal].map(String),
          exact.seconds,
          saving(annealed),
        ]);
      }
    }
  }

  console.log();
  print = tablePrinter(['no keys, 3 sites', 'one site', 'saving']);
  for (const [name, edit] of Object.entries(VARIANTS)) {
    const advice = await solve(withoutKeys(await tpcc(edit)), { sites: 3 });
    print([name, advice.baselineCost.toLocaleString('en-US'), saving(advice)]);
  }

  console.log();
  print = tablePrinter(['on 4 sites', 'attributes', 'saving', 'seconds', 'thesis', 'spread of seeds']);
  for (const [name, thesisSeconds] of Object.entries(RANDOM_INSTANCES)) {
    const instance = randomInstance(name);
    const runs = [];
    for (let seed = 1; seed <= seeds; seed++) runs.push(await solve(instance, { sites: 4, seed }));
    const objectives = runs.map(({ after }) => after.objective);
    const spread = Math.max(...objectives) / Math.min(...objectives) - 1;
    print([
      name,
      String(instance.attributes.length),
      saving(runs[0]),
      runs[0].seconds,
      String(thesisSeconds),
      `${(100 * spread).toFixed(2)}%`,
    ]);
  }
  console.log(isSound ? '\nAll costs agree.' : '\nA layout is not allowed, or has another cost.');
  return isSound;
}
