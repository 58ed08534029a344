// What a page loads, bundled and minified as an application would do it: `node bench/size.js`.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { tablePrinter } from './measure.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

export const MOST_CORE_BYTES = 500_000;

/** The files of a bundle, with the means to follow their imports. */
async function bundle(entry) {
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', write: false, metafile: true };
  const { outputFiles, metafile } = await build({
    ...options,
    entryPoints: [entry],
    outdir: 'out',
    absWorkingDir: ROOT,
  });
  const { outputs } = metafile;
  /** The outputs for the entry points whose paths match, and all that they import at once. */
  return (pattern) => {
    const names = new Set(Object.keys(outputs).filter((name) => pattern.test(outputs[name].entryPoint ?? '')));
    if (names.size === 0) throw new Error(`no part of the bundle matches ${pattern}`);
    for (const name of names)
      for (const { path, kind } of outputs[name].imports) if (kind === 'import-statement') names.add(path);
    return [...names].map((name) => outputFiles.find(({ path }) => path === resolve(ROOT, name)).contents);
  };
}

/** The contents of the files in each part of the browser's build. */
export async function browserParts() {
  const page = await bundle('dist/web/index.js');
  const first = page(/web\/index\.js$/);
  const later = (pattern) => page(pattern).filter((file) => !first.includes(file));
  const worker = async (name) => (await bundle(`dist/web/pleatdb/${name}.js`))(/worker/);
  return {
    'first answer': first,
    'query worker': await worker('worker'),
    'file worker': await worker('file-worker'),
    'reading Parquet': later(/web\/(footer|parquet-waves)-/),
    'writing Parquet': later(/web\/parquet-encoder-/),
    Arrow: later(/web\/(read-arrow|make-table|arrow-encoder)-/),
    'rarer codecs': later(/hyparquet-compressors/),
  };
}

export function sizeOf(files, compress = (bytes) => gzipSync(bytes, { level: 9 })) {
  return files.reduce((sum, bytes) => sum + compress(bytes).length, 0);
}

/** The engine with both of its workers. The libraries for formats load only when they are used. */
export function coreOf(parts) {
  return [...parts['first answer'], ...parts['query worker'], ...parts['file worker']];
}

/** Whether the core is within its target. */
export async function runSize() {
  const parts = await browserParts();
  const print = tablePrinter(['kB', 'minified', 'gzipped', 'Brotli']);
  for (const [name, files] of Object.entries({ ...parts, 'core with workers': coreOf(parts) })) {
    const sizes = [sizeOf(files, (bytes) => bytes), sizeOf(files), sizeOf(files, brotliCompressSync)];
    print([name, ...sizes.map((bytes) => (bytes / 1000).toFixed(0))]);
  }
  console.log(`The target for the core is ${MOST_CORE_BYTES / 1000} kB gzipped.`);
  return sizeOf(coreOf(parts)) <= MOST_CORE_BYTES;
}

if (process.argv[1] === fileURLToPath(import.meta.url) && !(await runSize())) process.exitCode = 1;
