// The machine's WebGPU adapter, as it is or behind a wrapper with other limits, faults or a false name.
import { onTestFinished, vi } from 'vitest';
import { skipFor } from './shared-data.js';

let found;

/** Undefined if there is no adapter. */
export function realGpu() {
  return (found ??= import('webgpu')
    .then(async ({ create }) => {
      // As in src/platform/node-gpu.ts.
      const gpu = create(['disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension']);
      return (await gpu.requestAdapter()) ? gpu : undefined;
    })
    .catch(() => undefined));
}

export async function needGpu(context) {
  const gpu = await realGpu();
  return gpu ?? skipFor(context, "needs a WebGPU adapter: a graphics card, or Debian's chromium and libvulkan1");
}

function overriding(target, overrides) {
  return new Proxy(
    {},
    {
      get(_, name) {
        const value = name in overrides ? overrides[name] : target[name];
        return typeof value === 'function' ? value.bind(target) : value;
      },
    },
  );
}

/** The real device would accept more, so the wrapper has to refuse it. */
function limited(device, { binding, workgroups }) {
  const check = (isWithin, what) => {
    if (!isWithin) throw new Error(`${what} exceeds the limit`);
  };
  const checkedPass = (pass) =>
    overriding(pass, {
      dispatchWorkgroups(...counts) {
        check(Math.max(...counts) <= workgroups, 'a dispatch');
        pass.dispatchWorkgroups(...counts);
      },
    });
  return {
    limits: overriding(device.limits, {
      maxStorageBufferBindingSize: binding,
      maxComputeWorkgroupsPerDimension: workgroups,
    }),
    createBindGroup(descriptor) {
      for (const { resource } of descriptor.entries) check(resource.buffer.size <= binding, 'a binding');
      return device.createBindGroup(descriptor);
    },
    createCommandEncoder() {
      const encoder = device.createCommandEncoder();
      return overriding(encoder, { beginComputePass: () => checkedPass(encoder.beginComputePass()) });
    },
  };
}

/**
 * `control.beforeBuffer(device)` is called for each new buffer, and may give a message to make its allocation fail as
 * WebGPU's do: with a buffer that is invalid, and an error in the scope.
 */
function watched(device, control) {
  const scopes = [];
  return {
    pushErrorScope(filter) {
      scopes.push({ filter });
      device.pushErrorScope(filter);
    },
    popErrorScope() {
      const { error } = scopes.pop();
      return device.popErrorScope().then((real) => error ?? real);
    },
    createBuffer(descriptor) {
      const scope = scopes.findLast(({ filter }) => filter === 'out-of-memory');
      const message = scope && control.beforeBuffer?.(device);
      if (message) scope.error = { message };
      const buffer = device.createBuffer(message ? { ...descriptor, usage: 0 } : descriptor);
      const destroy = buffer.destroy.bind(buffer);
      if (scope) control.live.add(buffer);
      return Object.assign(buffer, { destroy: () => (control.live.delete(buffer), destroy()) });
    },
  };
}

export function wrapGpu(gpu, { limits, info } = {}) {
  const control = { live: new Set(), adapterRequests: 0 };
  control.requestAdapter = async () => {
    control.adapterRequests++;
    const adapter = await gpu.requestAdapter();
    const requestDevice = async () => {
      const device = await adapter.requestDevice();
      return overriding(device, { ...watched(device, control), ...(limits && limited(device, limits)) });
    };
    return overriding(adapter, { requestDevice, ...(info && { info }) });
  };
  return control;
}

/** Pleat takes it for the host's own WebGPU until the test ends. */
export function useGpu(gpu) {
  vi.stubGlobal('navigator', { gpu });
  onTestFinished(() => vi.unstubAllGlobals());
  return gpu;
}

const LIMITS = [undefined, { binding: 4096, workgroups: 1 }, { binding: 100_000, workgroups: 3 }];
const wrappers = [];

/** One of a few devices that keep their compiled kernels: with the real limits, or with low ones. */
export async function useGpuFor(context, seed) {
  const index = seed % LIMITS.length;
  return useGpu((wrappers[index] ??= wrapGpu(await needGpu(context), { limits: LIMITS[index] })));
}
