// One operator's use of a device. WebGPU reports errors late, so every download first waits for the verdict on all that
// came before it: no bytes are ever read from work that failed.
import { heap } from '../kernels/runtime.js';
import { cancelled, unlessCancelled } from '../types/progress.js';
import { formatSize } from '../types/settings.js';
import { type Device, Usage } from './device.js';
import { DeviceFault, messageOf, Unsuitable } from './faults.js';
import type { Kernel } from './kernel.js';

/** How many workgroups in each dimension. */
export type Grid = readonly [x: number, y?: number, z?: number];

export interface Copy {
  readonly from: GPUBuffer;
  readonly start: number;
  readonly bytes: number;
  readonly to: number;
}

const STORAGE = Usage.storage | Usage.copySource | Usage.copyTarget;
const MAP_FOR_READING = 0x1;
/** Enough to keep the device busy, and few enough for a cancellation to be quick. */
const MOST_QUEUED_DISPATCHES = 4;

export function roundUp(count: number, unit: number): number {
  return Math.ceil(count / unit) * unit;
}

export class Work {
  uploaded = 0;
  downloaded = 0;
  /** Milliseconds spent waiting for the compiler. */
  compiling = 0;
  private verdict: Promise<string | undefined> = Promise.resolve(undefined);
  private readonly queued: Promise<unknown>[] = [];

  constructor(
    readonly device: Device,
    private readonly signal?: AbortSignal,
  ) {}

  /** A buffer that the caller must destroy. It holds zeros, or what `fill` writes. */
  createBuffer(bytes: number, fill?: (target: Uint8Array) => void, usage: number = STORAGE): GPUBuffer {
    const size = roundUp(Math.max(bytes, 1), 16);
    const { maxBufferSize } = this.device.handle.limits;
    if (size > maxBufferSize) throw tooLarge(size, maxBufferSize);
    return this.guarded((handle) => {
      // `writeBuffer` would be shorter, but Dawn crashes when it is given shared memory.
      const buffer = handle.createBuffer({ size, usage, mappedAtCreation: fill !== undefined });
      if (!fill) return buffer;
      fill(new Uint8Array(buffer.getMappedRange()));
      buffer.unmap();
      this.uploaded += bytes;
      return buffer;
    });
  }

  copy(copies: readonly Copy[], target: GPUBuffer): void {
    this.submit((encoder) => {
      for (const { from, start, bytes, to } of copies)
        encoder.copyBufferToBuffer(from, start, target, to, roundUp(bytes, 4));
    });
  }

  /** Queues a kernel. A grid that exceeds the device's limit takes several dispatches. */
  async run<Buffer extends string, Parameter extends string>(
    kernel: Kernel<Buffer, Parameter>,
    values: NoInfer<Record<Buffer, GPUBuffer> & Record<Parameter, number>>,
    [width, height = 1, depth = 1]: Grid,
  ): Promise<void> {
    const { handle, parameters, largestBinding } = this.device;
    const buffers: GPUBuffer[] = (Object.keys(kernel.buffers) as Buffer[]).map((name) => values[name]);
    for (const { size } of buffers) if (size > largestBinding) throw tooLarge(size, largestBinding);
    const [isNew, started] = [!this.device.hasCompiled(kernel), performance.now()];
    const pipeline = await unlessCancelled(this.device.pipelineOf(kernel), this.signal);
    if (isNew) this.compiling += performance.now() - started;
    const entries = [parameters, ...buffers].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const bindings = this.guarded(() => handle.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    const given: number[] = kernel.parameters.map((name) => values[name]);
    const most = handle.limits.maxComputeWorkgroupsPerDimension;
    for (let z = 0; z < depth; z += most) {
      for (let y = 0; y < height; y += most) {
        for (let x = 0; x < width; x += most) {
          this.submit((encoder) => {
            handle.queue.writeBuffer(parameters, 0, Uint32Array.of(x, y, z, ...given));
            const pass = encoder.beginComputePass();
            pass.setPipeline(pipeline);
            pass.setBindGroup(0, bindings);
            pass.dispatchWorkgroups(Math.min(width - x, most), Math.min(height - y, most), Math.min(depth - z, most));
            pass.end();
          });
          // A failure here shows again at the download.
          this.queued.push(handle.queue.onSubmittedWorkDone().catch(() => undefined));
          if (this.queued.length > MOST_QUEUED_DISPATCHES) await this.queued.shift();
          this.checkCancelled();
        }
      }
    }
  }

  /** Copies bytes into `staging`, and maps that. */
  async map(from: GPUBuffer, start: number, bytes: number, staging: GPUBuffer): Promise<ArrayBuffer> {
    this.copy([{ from, start, bytes, to: 0 }], staging);
    const mapping = this.guarded(() => staging.mapAsync(MAP_FOR_READING)).then(() => undefined, messageOf);
    await this.check(mapping);
    this.downloaded += bytes;
    return this.guarded(() => staging.getMappedRange());
  }

  /** Throws if anything so far has failed. */
  async check(last?: Promise<string | undefined>): Promise<void> {
    const [earlier, latest] = await Promise.all([this.verdict, last]);
    const problem = this.device.isLost ? 'the device was lost' : (earlier ?? latest);
    if (problem !== undefined) throw new DeviceFault(problem);
    this.checkCancelled();
  }

  /** The buffers of the scope last until `action` settles. */
  async scoped<T>(action: (scope: Scope) => Promise<T>): Promise<T> {
    const scope = new Scope(this);
    try {
      return await action(scope);
    } finally {
      scope.release();
    }
  }

  private checkCancelled(): void {
    if (this.signal?.aborted) throw cancelled(this.signal);
  }

  private submit(encode: (encoder: GPUCommandEncoder) => void): void {
    this.guarded((handle) => {
      const encoder = handle.createCommandEncoder();
      encode(encoder);
      handle.queue.submit([encoder.finish()]);
    });
  }

  /** Error scopes are a stack that all users of the device share, so none stays open across an `await`. */
  private guarded<T>(action: (handle: GPUDevice) => T): T {
    const { handle } = this.device;
    handle.pushErrorScope('validation');
    handle.pushErrorScope('out-of-memory');
    try {
      return action(handle);
    } catch (error) {
      throw new DeviceFault(messageOf(error), { cause: error });
    } finally {
      const problems = ['out of device memory: ', ''].map((kind) =>
        handle.popErrorScope().then((error) => (error ? kind + messageOf(error) : undefined), messageOf),
      );
      this.verdict = Promise.all([this.verdict, ...problems]).then((all) => all.find((one) => one !== undefined));
    }
  }
}

function tooLarge(bytes: number, limit: number): Unsuitable {
  return new Unsuitable(`it needs a buffer of ${formatSize(bytes)}, and the adapter allows ${formatSize(limit)}`);
}

/** Buffers that are destroyed together. Work that is queued on them still completes. */
export class Scope {
  private readonly buffers: GPUBuffer[] = [];

  constructor(readonly work: Work) {}

  allocate(bytes: number, fill?: (target: Uint8Array) => void): GPUBuffer {
    return this.own(this.work.createBuffer(bytes, fill));
  }

  /** From kernel memory. */
  upload(address: number, bytes: number): GPUBuffer {
    return this.uploadArray(heap.u8.subarray(address, address + bytes));
  }

  uploadArray({ buffer, byteOffset, byteLength }: ArrayBufferView): GPUBuffer {
    return this.allocate(byteLength, (target) => {
      target.set(new Uint8Array(buffer, byteOffset, byteLength));
    });
  }

  /** So many words from word `first` on. They are good until the scope is released. */
  async download(from: GPUBuffer, count: number, first = 0): Promise<Uint32Array> {
    const staging = this.own(this.work.createBuffer(count * 4, undefined, Usage.mapRead | Usage.copyTarget));
    return new Uint32Array(await this.work.map(from, first * 4, count * 4, staging), 0, count);
  }

  release(): void {
    for (const buffer of this.buffers.splice(0)) buffer.destroy();
  }

  private own(buffer: GPUBuffer): GPUBuffer {
    this.buffers.push(buffer);
    return buffer;
  }
}
