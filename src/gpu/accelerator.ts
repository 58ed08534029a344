// The one device of a process, opened when it is first wanted, and what has been learnt about its speed.
import type { Platform } from '../platform/platform.js';
import { calibrate, type Prices } from './calibration.js';
import { Device, factsOf } from './device.js';
import { messageOf } from './faults.js';

export type KernelName = 'bitmap' | 'batmap' | 'parser' | 'scan';

/** After so many losses, only `gpu = 'on'` tries again. */
const MOST_LOSSES = 3;

export class Accelerator {
  /** How many times longer each kernel has taken than the prices foretold. */
  readonly corrections: Record<KernelName, number> = { bitmap: 1, batmap: 1, parser: 1, scan: 1 };
  private calibration: Promise<Prices> | undefined;

  constructor(readonly device: Device) {}

  get prices(): Promise<Prices> {
    return (this.calibration ??= calibrate(this.device));
  }
}

/** Why there is no device to use. */
export type Absence = string;

interface Found {
  readonly adapter: Promise<GPUAdapter | null>;
  readonly losses: number;
  opened?: Promise<Accelerator>;
}

const found = new WeakMap<GPU, Found>();

function search(gpu: GPU, losses: number): Found {
  const entry = { adapter: gpu.requestAdapter({ powerPreference: 'high-performance' }), losses };
  found.set(gpu, entry);
  return entry;
}

async function open(gpu: GPU, hardwareOnly: boolean, advice: string): Promise<Accelerator | Absence> {
  const entry = found.get(gpu) ?? search(gpu, 0);
  if (hardwareOnly && entry.losses >= MOST_LOSSES) return `the device was lost ${entry.losses} times`;
  const adapter = await entry.adapter;
  if (!adapter) return `WebGPU finds no adapter${advice}`;
  const { name, isSoftware } = factsOf(adapter);
  if (hardwareOnly && isSoftware) return `${name} is a software adapter, which only gpu = 'on' uses`;
  const isNew = !entry.opened;
  entry.opened ??= adapter.requestDevice().then((handle) => new Accelerator(new Device(handle, name)));
  const accelerator = await entry.opened;
  if (isNew || !accelerator.device.isLost) return accelerator;
  // An adapter gives only one device.
  if (found.get(gpu) === entry) search(gpu, entry.losses + 1);
  return open(gpu, hardwareOnly, advice);
}

export async function findAccelerator(platform: Platform, hardwareOnly: boolean): Promise<Accelerator | Absence> {
  const gpu = await platform.openGpu(hardwareOnly);
  if (typeof gpu === 'string') return gpu;
  return open(gpu, hardwareOnly, hardwareOnly ? '' : `; ${platform.gpuAdvice}`).catch(
    (error: unknown) => `the adapter gives no device: ${messageOf(error)}`,
  );
}
