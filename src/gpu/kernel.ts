// A kernel is WGSL with a function `run(group: vec3u, lane: u32)`. Its bindings and its entry point are written here.

/** The most invocations of a workgroup, and words of its memory, that every WebGPU device has. */
export const LANES = 256;
export const WORKGROUP_WORDS = 4096;

export interface Kernel<Buffer extends string = string, Parameter extends string = string> {
  /** The element type of each array, after `read` or `read_write`. */
  readonly buffers: Readonly<Record<Buffer, `${'read' | 'read_write'} ${string}`>>;
  /** The `u32` fields of `given`. */
  readonly parameters: readonly Parameter[];
  /** Whether the lanes are 16 by 16, and not one row. */
  readonly isSquare?: boolean;
  readonly code: string;
}

export function kernel<Buffer extends string, Parameter extends string>(
  definition: Kernel<Buffer, Parameter>,
): Kernel<Buffer, Parameter> {
  return definition;
}

/** `origin` lets a grid of workgroups be cut into several dispatches without the kernel knowing. */
export function sourceOf({ buffers, parameters, isSquare, code }: Kernel): string {
  const bindings = Object.entries(buffers).map(([name, declared], i) => {
    const [access = '', type = ''] = declared.split(' ');
    return `@group(0) @binding(${i + 1}) var<storage, ${access}> ${name}: array<${type}>;`;
  });
  return `
    struct Given { origin: vec3u, ${parameters.map((name) => `${name}: u32,`).join(' ')} }
    @group(0) @binding(0) var<uniform> given: Given;
    ${bindings.join('\n')}
    ${code}
    @compute @workgroup_size(${isSquare ? '16, 16' : LANES})
    fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
      run(given.origin + group, lane);
    }`;
}
