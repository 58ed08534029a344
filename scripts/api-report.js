// Writes api-report.md: the declarations that each entry of the package exports, and those that they lead to. With --check
// it only tells whether the report is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const REPORT = 'api-report.md';
const INTRODUCTION = `# Public API

Written by \`npm run api\`, and compared by \`npm run lint\`. A declaration without \`export\` can be reached through the others, but
not imported from that entry.`;

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(manifest.exports).filter(([, { types }]) => types);
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** Only this package's, and only those at the top of a file. */
function statementsOf({ declarations = [] }) {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(({ parent }) => parent && ts.isSourceFile(parent) && resolve(parent.fileName).startsWith(resolve('dist')));
}

function gatherReferences(node, found) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  if (symbol && statementsOf(targetOf(symbol)).length > 0) found.add(targetOf(symbol));
  ts.forEachChild(node, (child) => void gatherReferences(child, found));
}

function textOf(symbol, exportedAs) {
  const prefix = exportedAs === symbol.name ? 'export ' : '';
  const texts = statementsOf(symbol).map(
    (node) => prefix + printer.printNode(ts.EmitHint.Unspecified, node, node.parent).replace(/^export /, ''),
  );
  if (exportedAs && (!prefix || texts.length === 0)) texts.push(`export { ${symbol.name} as ${exportedAs} };`);
  return texts.join('\n');
}

const exported = entries.map(([, { types }]) => {
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)));
  return new Map(symbols.map((symbol) => [targetOf(symbol), symbol.name]));
});
const shown = new Set();

function sectionOf([subpath], index) {
  const names = exported[index];
  const reached = new Set(names.keys());
  for (const symbol of reached) for (const node of statementsOf(symbol)) gatherReferences(node, reached);
  const texts = [...reached]
    .filter((symbol) => names.has(symbol) || !shown.has(symbol))
    .sort((a, b) => names.has(b) - names.has(a) || a.name.localeCompare(b.name, 'en'))
    .map((symbol) => textOf(symbol, names.get(symbol)));
  for (const symbol of reached) shown.add(symbol);
  return `## ${manifest.name}${subpath.slice(1)}\n\n\`\`\`ts\n${texts.join('\n\n')}\n\`\`\``;
}

const text = [INTRODUCTION, ...entries.map(sectionOf)].join('\n\n');
const report = await format(text, { ...(await resolveConfig(REPORT)), filepath: REPORT });
if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
else if (report !== readFileSync(REPORT, 'utf8')) throw new Error(`${REPORT} is out of date: run \`npm run api\``);
