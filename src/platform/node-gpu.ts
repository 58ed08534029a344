// WebGPU in Node: the host's own if it has one, and else Dawn, from the optional package `webgpu`.
import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

export const GPU_ADVICE =
  "install your graphics card's driver (on Linux, its Vulkan driver and libvulkan1), or set VK_ICD_FILENAMES to " +
  "the vk_swiftshader_icd.json of Chromium's software adapter";

/** Linux has one of these for any graphics card, under WSL too. */
const CARD_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'];

/** With that extension, SwiftShader compiles a store for each word of workgroup memory, which takes it seconds. */
const DAWN_FLAGS = ['disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension'];

/** It also keeps Dawn's instance alive, which its devices need. */
let dawn: Promise<GPU | string> | undefined;

async function loadDawn(): Promise<GPU | string> {
  try {
    return (await import('webgpu')).create(DAWN_FLAGS);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return code === 'ERR_MODULE_NOT_FOUND'
      ? 'the package webgpu is missing; run: npm install webgpu'
      : `the package webgpu does not load (${message.split('\n', 1).join()}); run: npm install webgpu`;
  }
}

export async function openGpu(hardwareOnly: boolean): Promise<GPU | string> {
  const own = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
  if (own) return own;
  // Dawn aborts the process if a worker is terminated in the middle of a call.
  if (hardwareOnly && !isMainThread) return "in a worker thread, only gpu = 'on' uses a GPU";
  // Dawn takes a while to find nothing, and complains on standard error.
  if (hardwareOnly && process.platform === 'linux' && !CARD_FILES.some((path) => existsSync(path)))
    return "there is no graphics card, and only gpu = 'on' uses a software adapter";
  return (dawn ??= loadDawn());
}
