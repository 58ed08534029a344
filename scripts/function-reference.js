// Rewrites the end of docs/sql.md from the registry of functions. With --check it only tells whether that is needed.
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { format, resolveConfig } from 'prettier';

const PAGE = 'docs/sql.md';
const MARK = '<!-- The rest is written by `npm run reference`. -->';

async function loadRegistry() {
  const contents = ['scalar', 'aggregate', 'window'].map((kind) => `export * from './${kind}-functions.js';`).join('');
  const stdin = { contents, resolveDir: 'src/planner/functions' };
  const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

function entry({ names: [name, ...aliases], forms, summary }) {
  const calls = [...new Set(forms.map(({ usage }) => `\`${name}(${usage})\``))].join(', ');
  const also = aliases.length > 0 ? ` Also ${aliases.map((alias) => `\`${alias}\``).join(', ')}.` : '';
  return `- ${calls}: ${summary}${also}`;
}

const { SCALAR_FUNCTIONS, AGGREGATE_FUNCTIONS, WINDOW_FUNCTIONS } = await loadRegistry();
const topics = { ...SCALAR_FUNCTIONS, Aggregates: AGGREGATE_FUNCTIONS, 'Window functions': WINDOW_FUNCTIONS };
const sections = Object.entries(topics).map(([topic, list]) => `### ${topic}\n\n${list.map(entry).join('\n')}`);

const before = readFileSync(PAGE, 'utf8');
const text = [before.split(MARK)[0] + MARK, ...sections].join('\n\n');
const after = await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE });
if (!process.argv.includes('--check')) writeFileSync(PAGE, after);
else if (after !== before) throw new Error(`${PAGE} is out of date: run \`npm run reference\``);
