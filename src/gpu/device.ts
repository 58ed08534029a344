// An open WebGPU device, with its limits and its compiled kernels.
import { DeviceFault, messageOf } from './faults.js';
import { type Kernel, sourceOf } from './kernel.js';

/** The specification's numbers, since only browsers have them as globals. */
export const Usage = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80 } as const;
const COMPUTE_STAGE = 0x4;

const PARAMETER_BYTES = 64;
const MOST_PIPELINES = 128;
/** Not every implementation sets `isFallbackAdapter` for these. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render/i;

export interface AdapterFacts {
  readonly name: string;
  readonly isSoftware: boolean;
}

export function factsOf({ info }: GPUAdapter): AdapterFacts {
  const { vendor, architecture, device, description, isFallbackAdapter } = info;
  const parts = [vendor, architecture, device].filter(Boolean);
  return {
    name: parts.join(' ').replace(/-$/, '') || description || 'unnamed',
    isSoftware: isFallbackAdapter || SOFTWARE.test([...parts, description].join(' ')),
  };
}

export class Device {
  /** The bytes of the largest buffer that a kernel can be given. */
  readonly largestBinding: number;
  /** One is enough, since writes to it take their turn in the queue. */
  readonly parameters: GPUBuffer;
  isLost = false;
  /** By source, the one used last at the end. */
  private readonly pipelines = new Map<string, Promise<GPUComputePipeline>>();

  constructor(
    readonly handle: GPUDevice,
    readonly name: string,
  ) {
    this.largestBinding = Math.min(handle.limits.maxStorageBufferBindingSize, handle.limits.maxBufferSize);
    this.parameters = handle.createBuffer({ size: PARAMETER_BYTES, usage: Usage.uniform | Usage.copyTarget });
    void handle.lost.then(() => (this.isLost = true));
  }

  hasCompiled(kernel: Kernel): boolean {
    return this.pipelines.has(sourceOf(kernel));
  }

  pipelineOf(kernel: Kernel): Promise<GPUComputePipeline> {
    const { pipelines } = this;
    const source = sourceOf(kernel);
    const pipeline =
      pipelines.get(source) ??
      this.compile(kernel, source).catch((error: unknown) => {
        pipelines.delete(source);
        throw new DeviceFault(`a kernel did not compile: ${messageOf(error)}`, { cause: error });
      });
    pipelines.delete(source);
    pipelines.set(source, pipeline);
    for (const oldest of pipelines.keys()) if (pipelines.size > MOST_PIPELINES) pipelines.delete(oldest);
    return pipeline;
  }

  private async compile({ buffers }: Kernel, code: string): Promise<GPUComputePipeline> {
    const { handle } = this;
    const types = Object.values(buffers).map((declared): GPUBufferBindingType =>
      declared.startsWith('read_write') ? 'storage' : 'read-only-storage',
    );
    const entries = (['uniform', ...types] as const).map((type, binding) => ({
      binding,
      visibility: COMPUTE_STAGE,
      buffer: { type },
    }));
    const layout = handle.createPipelineLayout({ bindGroupLayouts: [handle.createBindGroupLayout({ entries })] });
    // The pipeline reports the module's errors again, and uncaptured ones would be printed.
    handle.pushErrorScope('validation');
    const module = handle.createShaderModule({ code });
    handle.popErrorScope().catch(() => undefined);
    return handle.createComputePipelineAsync({ layout, compute: { module, entryPoint: 'main' } });
  }
}
