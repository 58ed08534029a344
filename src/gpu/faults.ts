/** The device was lost, or refused some work. */
export class DeviceFault extends Error {}

/** The work is not of a kind, or of a size, that the device can do exactly. Its message says why. */
export class Unsuitable extends Error {}

export function messageOf(error: unknown): string {
  const text = typeof error === 'object' && error && 'message' in error ? error.message : error;
  return String(text).trim().split('\n', 1)[0] ?? '';
}
