// The declarations in dist/types that the package's entries lead to.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const typed = Object.entries(manifest.exports).filter(([, { types }]) => types);

export const program = ts.createProgram(
  typed.map(([, { types }]) => types),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
export const checker = program.getTypeChecker();

export const isOwn = ({ fileName }) => resolve(fileName).startsWith(resolve('dist'));

const targetOf = (symbol) => (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** Past every import and export. */
export const symbolAt = (node) => targetOf(checker.getSymbolAtLocation(node));

/** Each symbol with the name under which it is exported. */
export function exportsOf(module) {
  return new Map(checker.getExportsOfModule(module).map((symbol) => [targetOf(symbol), symbol.name]));
}

/** Only this package's, and only those at the top of a file. */
export function statementsOf({ declarations = [] }) {
  return declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(({ parent }) => parent && ts.isSourceFile(parent) && isOwn(parent));
}

function gatherReferences(node, found) {
  const symbol = ts.isIdentifier(node) && symbolAt(node);
  if (symbol) found.add(symbol);
  ts.forEachChild(node, (child) => void gatherReferences(child, found));
}

export const entries = typed.map(([subpath, { types }]) => {
  const exported = exportsOf(symbolAt(program.getSourceFile(types)));
  const reached = new Set(exported.keys());
  for (const symbol of reached) for (const node of statementsOf(symbol)) gatherReferences(node, reached);
  return { name: manifest.name + subpath.slice(1), exported, reached };
});
