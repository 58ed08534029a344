import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Skips a test that lacks something, or in CI fails it. */
export function skipFor(context, message) {
  if (process.env.PLEAT_NO_SKIPS) throw new Error(message);
  return context.skip(message);
}

/** The path of public test data, which is not in this repository. */
export function sharedData(context, name) {
  const path = fileURLToPath(new URL(`../../../shared/data/${name}`, import.meta.url));
  return existsSync(path) ? path : skipFor(context, `needs ../shared/data/${name}`);
}
