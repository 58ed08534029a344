// Writes api-report.md: the declarations that each entry of the package exports, and those that they lead to. With --check
// it only tells whether the report is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';
import { entries, statementsOf } from './public-declarations.js';

const REPORT = 'api-report.md';
const INTRODUCTION = `# Public API

Written by \`npm run api\`, and compared by \`npm run lint\`. A declaration without \`export\` can be reached through the others, but
not imported from that entry.`;

const printer = ts.createPrinter({ removeComments: true });
const shown = new Set();

function textOf(symbol, exportedAs) {
  const prefix = exportedAs === symbol.name ? 'export ' : '';
  const texts = statementsOf(symbol).map(
    (node) => prefix + printer.printNode(ts.EmitHint.Unspecified, node, node.parent).replace(/^export /, ''),
  );
  if (exportedAs && (!prefix || texts.length === 0)) texts.push(`export { ${symbol.name} as ${exportedAs} };`);
  return texts.join('\n');
}

function sectionOf({ name, exported, reached }) {
  const texts = [...reached]
    .filter((symbol) => exported.has(symbol) || (!shown.has(symbol) && statementsOf(symbol).length > 0))
    .sort((a, b) => exported.has(b) - exported.has(a) || a.name.localeCompare(b.name, 'en'))
    .map((symbol) => textOf(symbol, exported.get(symbol)));
  for (const symbol of reached) shown.add(symbol);
  return `## ${name}\n\n\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``;
}

const text = [INTRODUCTION, ...entries.map(sectionOf)].join('\n\n');
const report = await format(text, { ...(await resolveConfig(REPORT)), filepath: REPORT });
if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
else if (report !== readFileSync(REPORT, 'utf8')) throw new Error(`${REPORT} is out of date: run \`npm run api\``);
