// One engine in a process of its own, so that its peak memory is its own.
import { openDuckDb, openDuckDbWasm, openPleat } from '../engines.js';
import { timed } from '../measure.js';
import { openAlaSql, openSqlJs } from './small-engines.js';

const OPENERS = {
  Pleat: openPleat,
  DuckDB: openDuckDb,
  'DuckDB-wasm': openDuckDbWasm,
  'sql.js': openSqlJs,
  AlaSQL: openAlaSql,
};
const engine = OPENERS[process.argv[2]]();

async function answer({ sql, wantsRows, tables }) {
  const opened = await engine;
  try {
    const { value: makeRows, milliseconds } = await timed(() => (tables ? opened.load(tables) : opened.run(sql)));
    return { milliseconds, rows: wantsRows ? await makeRows() : undefined };
  } catch (error) {
    return { error: error.message.split('\n')[0] };
  }
}

process.on('message', async (request) =>
  process.send({ ...(await answer(request)), peakBytes: process.resourceUsage().maxRSS * 1024 }),
);
process.on('disconnect', () => process.exit());
