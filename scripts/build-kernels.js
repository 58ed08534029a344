// Compiles the AssemblyScript kernels into a TypeScript module that holds the binary and its types.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const SOURCES = 'src/kernels/assembly';
const OUTPUT = 'src/kernels/generated';
const FLAGS = [
  ...['-O3', '--noAssert', '--runtime', 'stub', '--use', 'abort=', '--enable', 'simd,threads'],
  ...['--importMemory', '--sharedMemory', '--noExportMemory', '--initialMemory', '32', '--maximumMemory', '65536'],
  // Function names stay in the binary, for profiles.
  ...['--debug', '--outFile', 'kernels.wasm', '--bindings', 'raw'],
];

function fingerprint() {
  const hash = createHash('sha256').update(readFileSync(new URL(import.meta.url)));
  for (const name of readdirSync(SOURCES).sort()) hash.update(readFileSync(join(SOURCES, name)));
  return hash.digest('hex');
}

/** TypeScript's tools refuse decorators on functions, so the sources spell them as comments. */
function readSource(name, base) {
  const path = resolve(base, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replaceAll('// @inline', '@inline') : null;
}

async function compile() {
  const { default: asc } = await import('assemblyscript/asc');
  const files = new Map();
  const { error } = await asc.main([join(SOURCES, 'index.ts'), ...FLAGS], {
    stderr: process.stderr,
    readFile: readSource,
    writeFile: (name, contents) => void files.set(name, contents),
  });
  if (error) throw error;
  return files;
}

function signatures(declarations) {
  return [...declarations.matchAll(/export function (\w+)\((.*)\): (\w+);/g)].map(
    // Wasm takes a boolean as it is, but returns it as a number.
    ([, name, parameters, result]) => `  ${name}: (${parameters}) => ${result === 'boolean' ? '0 | 1' : result};`,
  );
}

const target = join(OUTPUT, 'binary.ts');
const stamp = `// Generated from sources ${fingerprint()}.`;
if (!existsSync(target) || !readFileSync(target, 'utf8').startsWith(stamp)) {
  const files = await compile();
  // Hexadecimal keeps the bytes apart, so it compresses to a sixth less than Base64 does.
  const binary = Buffer.from(files.get('kernels.wasm')).toString('hex');
  const members = signatures(files.get('kernels.d.ts')).join('\n');
  mkdirSync(OUTPUT, { recursive: true });
  writeFileSync(
    target,
    `${stamp}\nexport interface Kernels {\n${members}\n}\n\nexport const BINARY: string = '${binary}';\n`,
  );
}
