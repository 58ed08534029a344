// Where one operator runs, and why. It moves to the CPU, for good, as soon as the device declines or fails.
import type { Platform } from '../platform/platform.js';
import { PleatError, SqlState } from '../types/errors.js';
import { formatSize, type Settings } from '../types/settings.js';
import { type Accelerator, findAccelerator, type KernelName } from './accelerator.js';
import { type Demand, millisecondsFor, type Prices } from './calibration.js';
import type { Device } from './device.js';
import { DeviceFault, Unsuitable } from './faults.js';
import { Work } from './work.js';

export interface Plan {
  demand(device: Device): Demand;
}

export interface Offer<Prepared extends Plan> {
  readonly kernel: KernelName;
  readonly cpuMilliseconds: number;
  /** Called unless the work is too small to think about. It may throw `Unsuitable`. */
  readonly prepare: () => Prepared;
}

/** Opening and calibrating a device takes about this many times the default threshold. */
const THRESHOLDS_BEFORE_OPENING = 100;
/** Estimates are rough, and a tie should go to the CPU. */
const LEAST_GAIN = 1.25;
const FAULT_PENALTY = 2;

/** The CPU time of all the work in this process that a device might have taken. */
let offeredMilliseconds = 0;

export function noDevice(purpose: string, absence: string): PleatError {
  return new PleatError(SqlState.objectNotInPrerequisiteState, `${purpose} needs a WebGPU device, but ${absence}`);
}

export function deviceFailed(fault: Error): PleatError {
  return new PleatError(SqlState.systemError, `the GPU failed: ${fault.message}`, undefined, { cause: fault });
}

export class Placement {
  /** Spent waiting for the device. */
  milliseconds = 0;
  /** Why it is on the CPU. */
  reason: string | undefined;
  private work: Work | undefined;
  private forecast: { accelerator: Accelerator; kernel: KernelName; demand: Demand; prices: Prices } | undefined;
  private hasRun = false;

  constructor(
    private readonly platform: Platform,
    private readonly settings: Settings,
    private readonly signal: AbortSignal | undefined,
  ) {}

  get isOnDevice(): boolean {
    return this.work !== undefined && this.reason === undefined;
  }

  /** The work on the device, if any of it succeeded. */
  get done(): Work | undefined {
    return this.hasRun ? this.work : undefined;
  }

  decline(reason: string): void {
    this.reason = reason;
  }

  /** The plan, if the operator is to start on the device. */
  async consider<Prepared extends Plan>(offer: Offer<Prepared>): Promise<Prepared | undefined> {
    const { gpu, gpu_threshold: threshold } = this.settings;
    if (gpu === 'off' || (gpu === 'auto' && offer.cpuMilliseconds < threshold)) {
      this.decline('too little work');
      return undefined;
    }
    try {
      const plan = offer.prepare();
      const device = await (gpu === 'on' ? this.anyDevice() : this.deviceThatPays(offer, plan));
      this.work = new Work(device, this.signal);
      return plan;
    } catch (error) {
      this.giveUp(error);
      return undefined;
    }
  }

  /** Undefined if the CPU has to do it. */
  async run<T>(action: (work: Work) => Promise<T>): Promise<T | undefined> {
    if (!this.work || !this.isOnDevice) return undefined;
    const started = performance.now();
    try {
      const result = await action(this.work);
      this.hasRun = true;
      return result;
    } catch (error) {
      this.giveUp(error);
      return undefined;
    } finally {
      this.milliseconds += performance.now() - started;
    }
  }

  /** All the work that was offered is done, so its time can correct later estimates. */
  complete(): void {
    const { forecast, work } = this;
    if (!forecast || !work || !this.isOnDevice) return;
    const { accelerator, kernel, demand, prices } = forecast;
    const foretold = millisecondsFor({ ...demand, uploaded: work.uploaded, compilations: 0 }, prices);
    const ratio = Math.max(this.milliseconds - work.compiling, prices.roundTrips) / foretold;
    if (Number.isFinite(ratio)) accelerator.corrections[kernel] = Math.sqrt(accelerator.corrections[kernel] * ratio);
  }

  private async anyDevice(): Promise<Device> {
    const accelerator = await findAccelerator(this.platform, false);
    if (typeof accelerator === 'string') throw noDevice("gpu = 'on'", accelerator);
    return accelerator.device;
  }

  private async deviceThatPays({ kernel, cpuMilliseconds }: Offer<Plan>, plan: Plan): Promise<Device> {
    offeredMilliseconds += cpuMilliseconds;
    if (offeredMilliseconds < THRESHOLDS_BEFORE_OPENING * this.settings.gpu_threshold)
      throw new Unsuitable('too little work so far to start a GPU');
    const accelerator = await findAccelerator(this.platform, true);
    if (typeof accelerator === 'string') throw new Unsuitable(accelerator);
    const [demand, prices] = [plan.demand(accelerator.device), await accelerator.prices];
    const milliseconds = millisecondsFor(demand, prices) * accelerator.corrections[kernel];
    if (milliseconds * LEAST_GAIN > cpuMilliseconds) {
      const { name } = accelerator.device;
      throw new Unsuitable(`about ${cpuMilliseconds.toFixed(1)}ms here, and ${milliseconds.toFixed(1)}ms on ${name}`);
    }
    this.forecast = { accelerator, kernel, demand, prices };
    return accelerator.device;
  }

  private giveUp(error: unknown): void {
    if (!(error instanceof Unsuitable || error instanceof DeviceFault)) throw error;
    if (error instanceof DeviceFault && this.settings.gpu === 'on') throw deviceFailed(error);
    this.reason = error instanceof DeviceFault ? `the GPU failed: ${error.message}` : error.message;
    if (this.forecast && error instanceof DeviceFault)
      this.forecast.accelerator.corrections[this.forecast.kernel] *= FAULT_PENALTY;
  }
}

/** For EXPLAIN ANALYZE, of all the pieces of one operator. */
export function describePlacements(placements: readonly Placement[]): string {
  const works = placements.map(({ done }) => done).filter((work) => work !== undefined);
  const reason = placements.findLast((placement) => placement.reason)?.reason;
  const [first] = works;
  if (!first) return reason ? `cpu: ${reason}` : '';
  const moved = (way: 'uploaded' | 'downloaded'): string =>
    `${way}=${formatSize(works.reduce((bytes, work) => bytes + work[way], 0))}`;
  const rest = reason ? ` partly cpu: ${reason}` : '';
  return `adapter=${JSON.stringify(first.device.name)} ${moved('uploaded')} ${moved('downloaded')}${rest}`;
}
