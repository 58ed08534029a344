// Runs a page's examples in their order, in the current folder: `node run-blocks.js PAGE BLOCKS_AS_JSON`.
import { deepStrictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { connect } from 'pleatdb';
import { FIXTURES } from './page-fixtures.js';

const [page, blocks] = [process.argv[2], JSON.parse(process.argv[3])];
const { setUp = '', prepare } = FIXTURES[page] ?? {};

const given = await connect();
await given.exec(setUp);
Object.assign(globalThis, { connect, db: given, claim: deepStrictEqual }, await prepare?.(given));

for (const [index, { language, code, place }] of blocks.entries()) {
  try {
    if (language === 'sql') await globalThis.db.exec(code);
    else {
      writeFileSync(`block-${index}.mjs`, code);
      Object.assign(globalThis, (await import(pathToFileURL(`block-${index}.mjs`))).declared);
    }
  } catch (error) {
    console.error(`The example at ${place} fails.`);
    throw error;
  }
  // A block may have closed a database of its own.
  await Promise.resolve()
    .then(() => globalThis.db.exec(''))
    .catch(() => (globalThis.db = given));
}
console.log(`${blocks.length} ran`);
