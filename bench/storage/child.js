// Runs statements on one engine in a process of its own, so that the peak memory is theirs alone.
import { openDuckDb, openPleat } from '../engines.js';
import { timed } from '../measure.js';

process.once('message', async ({ engine: name, path, limit, statements }) => {
  const engine = await (name === 'Pleat' ? openPleat : openDuckDb)(path);
  if (limit) await engine.run(`SET memory_limit = '${limit}'`);
  const results = [];
  for (const sql of statements) {
    const { value, milliseconds } = await timed(() => engine.run(sql).catch((error) => error));
    results.push(
      value instanceof Error ? { error: value.message.split('\n')[0] } : { rows: await value(), milliseconds },
    );
  }
  await engine.close();
  process.send({ results, peakBytes: process.resourceUsage().maxRSS * 1024 }, () => process.exit());
});
