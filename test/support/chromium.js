// Headless Chromium, for pages on localhost.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const FLAGS = [
  ...['--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update'],
  ...['--disable-sync', '--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'],
];

export const NO_CHROMIUM = 'needs chromium on PATH, or its path in PLEAT_CHROMIUM';
export const CHROMIUM =
  process.env.PLEAT_CHROMIUM ??
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

/** With a profile, OPFS is on the disk and not in memory. */
export function launchWithProfile(folder) {
  return chromium.launchPersistentContext(folder, { executablePath: CHROMIUM, args: FLAGS });
}

/** The page's uncaught errors, and what it logs as errors, which includes breaches of its content policy. */
export function complaintsOf(page) {
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  return complaints;
}
