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
    return (this.calibration ??= calibrate(this.device).catch((error: unknown) => {
      this.calibration = undefined;
      throw error;
    }));
  }
}

/** Why there is no device to use. */
export type Absence = string;

interface Found {
  readonly adapter: Promise<GPUAdapter | null>;
  readonly losses: number;
  opened?: Promise<Accelerator>;
  /** It has failed in a way that may pass, so the next statement looks again. */
  isSpent?: boolean;
}

const found = new WeakMap<GPU, Found>();

function search(gpu: GPU, hardwareOnly: boolean): Found | Absence {
  const known = found.get(gpu);
  if (known && !known.isSpent) return known;
  const losses = known ? known.losses + 1 : 0;
  if (hardwareOnly && losses >= MOST_LOSSES) return `the device has failed ${losses} times`;
  const entry = { adapter: gpu.requestAdapter({ powerPreference: 'high-performance' }), losses };
  found.set(gpu, entry);
  return entry;
}

async function open(gpu: GPU, hardwareOnly: boolean, advice: string): Promise<Accelerator | Absence> {
  const entry = search(gpu, hardwareOnly);
  if (typeof entry === 'string') return entry;
  try {
    const adapter = await entry.adapter;
    // There was one before, so its driver may only be restarting.
    entry.isSpent ||= !adapter && entry.losses > 0;
    if (!adapter) return `WebGPU finds no adapter${advice}`;
    const { name, isSoftware } = factsOf(adapter);
    if (hardwareOnly && isSoftware) return `${name} is a software adapter, which only gpu = 'on' uses`;
    const isNew = !entry.opened;
    const accelerator = await (entry.opened ??= adapter
      .requestDevice()
      .then((handle) => new Accelerator(new Device(handle, name))));
    if (isNew || !accelerator.device.isLost) return accelerator;
  } catch (error) {
    entry.isSpent = true;
    return `the adapter gives no device: ${messageOf(error)}`;
  }
  // An adapter gives only one device.
  entry.isSpent = true;
  return open(gpu, hardwareOnly, advice);
}

export async function findAccelerator(platform: Platform, hardwareOnly: boolean): Promise<Accelerator | Absence> {
  const gpu = await platform.openGpu(hardwareOnly);
  return typeof gpu === 'string' ? gpu : open(gpu, hardwareOnly, hardwareOnly ? '' : `; ${platform.gpuAdvice}`);
}
