// The statements of a sqllogictest file that an engine without a name of its own would run.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

export function readLines(path) {
  const bytes = readFileSync(path);
  return (path.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString().split(/\r?\n/);
}

export function statementsOf(path) {
  const blocks = readLines(path)
    .join('\n')
    .split(/\n{2,}/)
    .filter((block) => !/^onlyif /m.test(block));
  const halt = blocks.findIndex((block) => /^halt$/m.test(block));
  return blocks
    .slice(0, halt < 0 ? undefined : halt)
    .flatMap((block) => /^(?:query|statement ok).*\n([^]*)/m.exec(block.split('\n----')[0])?.[1] ?? []);
}
