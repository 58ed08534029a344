// The variables that point Dawn at Chromium's software adapter, on a machine that has that and no graphics card.
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';

const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';

export function softwareAdapterEnvironment() {
  const { VK_ICD_FILENAMES: chosen, XDG_RUNTIME_DIR: runtime = tmpdir() } = process.env;
  const hasCard = ['/dev/dri/renderD128', '/dev/nvidiactl', '/dev/dxg'].some((path) => existsSync(path));
  if (hasCard || !existsSync(SWIFTSHADER)) return {};
  // Without the second, it complains on standard error.
  return { VK_ICD_FILENAMES: chosen ?? SWIFTSHADER, XDG_RUNTIME_DIR: runtime };
}
