import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of public test data, which is not in this repository. Without it the test is skipped, or fails in CI. */
export function sharedData(context, name) {
  const path = fileURLToPath(new URL(`../../../shared/data/${name}`, import.meta.url));
  if (existsSync(path)) return path;
  const message = `needs ../shared/data/${name}`;
  if (process.env.PLEAT_NO_SKIPS) throw new Error(message);
  return context.skip(message);
}
