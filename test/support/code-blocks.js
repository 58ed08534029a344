// The examples in the README and the manual.
import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

const ROOT = new URL('../../', import.meta.url);

export const PAGES = [
  'README.md',
  ...readdirSync(new URL('docs', ROOT)).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

export function blocksOf(page) {
  const text = readFileSync(new URL(page, ROOT), 'utf8');
  return Array.from(text.matchAll(/^ *```(js|ts|sql)\n([^]*?)^ *```$/gm), ({ 1: language, 2: code, index }) => ({
    language,
    code,
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    isForBrowser: page === 'docs/browser.md' || code.includes('pleatdb/browser'),
  }));
}

function namesIn(node) {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  if (ts.isImportDeclaration(node)) return node.importClause ? namesIn(node.importClause) : [];
  if (ts.isImportClause(node)) return [node.name, node.namedBindings].filter(Boolean).flatMap(namesIn);
  const isNamed = ts.isDeclarationStatement(node) || ts.isBindingElement(node) || ts.isImportSpecifier(node);
  return isNamed || ts.isNamespaceImport(node) ? namesIn(node.name) : (node.elements?.flatMap(namesIn) ?? []);
}

function isLiteral(text) {
  const source = ts.createSourceFile('comment.js', `(${text})`, ts.ScriptTarget.Latest);
  const hasName = (node) =>
    ts.isIdentifier(node) ||
    (ts.isPropertyAssignment(node) ? hasName(node.initializer) : ts.forEachChild(node, hasName));
  return source.parseDiagnostics.length === 0 && !hasName(source);
}

/** A comment after a statement is a claim if it is a value, or says `rejects with code 57014`. */
function withClaim(statement, source) {
  const text = statement.getFullText(source);
  const comment = /^ *\/\/ (.*)/.exec(source.text.slice(statement.end))?.[1] ?? '';
  const code = /rejects with (?:code )?(\w{5})\b/.exec(comment)?.[1];
  const expression = ts.isExpressionStatement(statement) && statement.expression.getText(source);
  const [name, other] = namesIn(statement);
  if (code && expression) {
    const outcome = `await (async () => ${expression})().then(() => 'no error', (error) => error.code)`;
    return `\nclaim(${outcome}, '${code}');`;
  }
  if (!isLiteral(comment)) return text;
  if (expression) return `\nclaim(${expression}, ${comment});`;
  return name && !other ? `${text}\nclaim(${name}, ${comment});` : text;
}

/** A module that calls the global `claim(actual, expected)`, and exports its names for the blocks after it. */
export function moduleOf({ code }) {
  const compilerOptions = { target: 'es2022', module: 'esnext', verbatimModuleSyntax: true };
  const { outputText } = ts.transpileModule(code, { compilerOptions });
  const source = ts.createSourceFile('block.js', outputText, ts.ScriptTarget.Latest, true);
  const statements = source.statements.filter((statement) => !ts.isExportDeclaration(statement));
  const body = statements.map((statement) => withClaim(statement, source)).join('');
  return `${body}\nexport const declared = { ${statements.flatMap(namesIn).join(', ')} };\n`;
}
