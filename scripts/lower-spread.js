// An esbuild plugin that writes `{ ...a, b }` as `Object.assign({}, a, { b })`. In Node 20 such a literal gets a hidden
// class of its own, which slows every function that reads plans; a small query takes a fifth longer. The two forms differ
// for a key `__proto__`, so a plain copy, `{ ...a }`, is left as it is for objects with users' keys.
import { readFile } from 'node:fs/promises';
import ts from 'typescript';

const { factory } = ts;

function asAssignment({ properties }) {
  const parts = [[]];
  for (const property of properties) {
    if (ts.isSpreadAssignment(property)) parts.push(property.expression);
    else if (Array.isArray(parts.at(-1))) parts.at(-1).push(property);
    else parts.push([property]);
  }
  const args = parts.map((part) => (Array.isArray(part) ? factory.createObjectLiteralExpression(part) : part));
  return factory.createCallExpression(factory.createIdentifier('Object.assign'), undefined, args);
}

function lower(source) {
  const visit = (given) => {
    const node = ts.visitEachChild(given, visit, undefined);
    const mixes = ts.isObjectLiteralExpression(node) && node.properties.length > 1;
    return mixes && node.properties.some(ts.isSpreadAssignment) ? asAssignment(node) : node;
  };
  return ts.createPrinter().printFile(visit(source));
}

export const lowerSpread = {
  name: 'lower-spread',
  setup(build) {
    build.onLoad({ filter: /\.ts$/ }, async ({ path }) => ({
      contents: lower(ts.createSourceFile(path, await readFile(path, 'utf8'), ts.ScriptTarget.Latest, true)),
      loader: 'ts',
    }));
  },
};
