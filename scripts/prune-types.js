// Leaves in dist/types only what the entries lead to. The rest names types that users do not have, such as WebGPU's, and
// their compilers would read it all.
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';
import { entries, exportsOf, isOwn, program, statementsOf, symbolAt } from './public-declarations.js';

const reached = new Set(entries.flatMap((entry) => [...entry.reached]));
const needed = new Set([...reached].flatMap(statementsOf));
const isReached = ({ name }) => name !== undefined && reached.has(symbolAt(name));

/** A statement's text without the names that nothing needs; empty if none is left. */
function prunedText(statement) {
  const text = statement.getFullText();
  if (!ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
    return needed.has(statement) ? text : '';
  const { importClause, exportClause, moduleSpecifier } = statement;
  if (importClause && isReached(importClause)) return text;
  const list = importClause?.namedBindings ?? exportClause;
  if (list?.elements) {
    const names = list.elements.filter(isReached).map((element) => element.getText());
    return names.length > 0 ? text.replace(list.getText(), () => `{ ${names.join(', ')} }`) : '';
  }
  if (list) return isReached(list) ? text : '';
  const all = ts.isExportDeclaration(statement) ? [...exportsOf(symbolAt(moduleSpecifier)).keys()] : [];
  return all.some((symbol) => reached.has(symbol)) ? text : '';
}

const kept = new Map();
for (const file of program.getSourceFiles().filter(isOwn)) {
  const texts = file.statements.map(prunedText);
  if (file.statements.some((statement, i) => texts[i] && !ts.isImportDeclaration(statement)))
    kept.set(resolve(file.fileName), `${texts.join('').trim()}\nexport {};\n`);
}
for (const name of readdirSync('dist/types', { recursive: true }).sort().reverse()) {
  const path = resolve('dist/types', name);
  if (kept.has(path)) writeFileSync(path, kept.get(path));
  else if (statSync(path).isFile() || readdirSync(path).length === 0) rmSync(path, { recursive: true });
}
