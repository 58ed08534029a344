// Rewrites the end of docs/sql.md from the registry of functions, and that of docs/q.md from the table of operations. With
// --check it only tells whether that is needed.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { format, resolveConfig } from 'prettier';

const MARK = '<!-- The rest is written by `npm run reference`. -->';

/** The engine behind the driver's entry plays no part in a reference. */
const withoutEngine = {
  name: 'without-engine',
  setup(bundler) {
    bundler.onLoad({ filter: /src[/\\]index\.ts$/ }, () => ({ contents: 'export function connect() {}' }));
  },
};

async function load(resolveDir, modules) {
  const stdin = { contents: modules.map((name) => `export * from './${name}.js';`).join(''), resolveDir };
  const options = { bundle: true, format: 'esm', write: false, plugins: [withoutEngine] };
  const { outputFiles } = await build({ stdin, ...options });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

async function update(page, sections) {
  const before = readFileSync(page, 'utf8');
  const text = [before.split(MARK)[0] + MARK, ...sections].join('\n\n');
  const after = await format(text, { ...(await resolveConfig(page)), filepath: page });
  if (!process.argv.includes('--check')) writeFileSync(page, after);
  else if (after !== before) throw new Error(`${page} is out of date: run \`npm run reference\``);
}

function entry({ names: [name, ...aliases], forms, summary }) {
  const calls = [...new Set(forms.map(({ usage }) => `\`${name}(${usage})\``))].join(', ');
  const also = aliases.length > 0 ? ` Also ${aliases.map((alias) => `\`${alias}\``).join(', ')}.` : '';
  return `- ${calls}: ${summary}${also}`;
}

const { SCALAR_FUNCTIONS, AGGREGATE_FUNCTIONS, WINDOW_FUNCTIONS } = await load('src/planner/functions', [
  'scalar-functions',
  'aggregate-functions',
  'window-functions',
]);
const topics = { ...SCALAR_FUNCTIONS, Aggregates: AGGREGATE_FUNCTIONS, 'Window functions': WINDOW_FUNCTIONS };
const sections = Object.entries(topics).map(([topic, list]) => `### ${topic}\n\n${list.map(entry).join('\n')}`);

await update('docs/sql.md', sections);
await update('docs/q.md', (await load('src/q', ['reference'])).referenceSections());
