// The two copies of the header. They are written one after the other, so a power cut can tear only one, and at rest they
// are the same, so damage to one loses nothing.
import type { DatabaseHandle } from '../../platform/storage.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { checksumOf } from './checksum.js';
import type { Extent } from './extents.js';
import { damaged } from './faults.js';

export const FORMAT_VERSION = 1;
export const SLOT_BYTES = 4096;
export const HEADERS_BYTES = 2 * SLOT_BYTES;

const MAGIC = new TextEncoder().encode('Pleat database\n\0');
/** A greater number is the noise of a torn header. */
const LAST_POSSIBLE_VERSION = 255;
const VERSION_AT = 16;
const FIELDS_AT = 24;
const CHECKSUM_AT = 88;
const HEADER_BYTES = 96;

export interface Header {
  /** It counts the checkpoints. */
  readonly generation: number;
  /** New with each checkpoint, so that no older record of the log passes for a current one. */
  readonly salt: number;
  /** Absent in a database that has never had a commit. */
  readonly root?: Extent;
  /** Of 0 bytes when there is none. */
  readonly log: readonly [position: number, bytes: number];
}

export const FIRST_HEADER: Header = { generation: 0, salt: 0, log: [0, 0] };

export function encodeHeader({ generation, salt, root = [0, 0, 0, 0], log }: Header): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(VERSION_AT, FORMAT_VERSION, true);
  for (const [i, field] of [generation, salt, ...root, ...log].entries())
    view.setBigUint64(FIELDS_AT + 8 * i, BigInt(field), true);
  view.setBigUint64(CHECKSUM_AT, BigInt(checksumOf(bytes.subarray(0, CHECKSUM_AT))), true);
  return bytes;
}

export function emptyDatabase(): Uint8Array {
  const bytes = new Uint8Array(HEADERS_BYTES);
  for (const position of [0, SLOT_BYTES]) bytes.set(encodeHeader(FIRST_HEADER), position);
  return bytes;
}

function decodeHeader(bytes: Uint8Array): Header | undefined {
  const view = new DataView(bytes.buffer);
  const field = (i: number): number => Number(view.getBigUint64(FIELDS_AT + 8 * i, true));
  if (Number(view.getBigUint64(CHECKSUM_AT, true)) !== checksumOf(bytes.subarray(0, CHECKSUM_AT))) return undefined;
  const root = field(3) > 0 ? ([field(2), field(3), field(4), field(5)] as const) : undefined;
  return { generation: field(0), salt: field(1), root, log: [field(6), field(7)] };
}

export function isDatabase(start: Uint8Array): boolean {
  return MAGIC.every((byte, i) => start[i] === byte);
}

function foreign(path: string, start: Uint8Array): PleatError {
  const text = String.fromCharCode(...start.subarray(0, 16));
  const owner = text.startsWith('SQLite format') ? 'SQLite' : text.slice(8, 12) === 'DUCK' ? 'DuckDB' : undefined;
  const hint = owner ? `; it belongs to ${owner}` : '';
  return new PleatError(SqlState.wrongObjectType, `${JSON.stringify(path)} is not a Pleat database${hint}`);
}

/** The newest whole header, and where the other copy is if that is not the same. */
export function readHeaders(handle: DatabaseHandle, path: string): { header: Header; stale?: number } {
  const slots = [0, SLOT_BYTES].map((position) => {
    const bytes = new Uint8Array(HEADER_BYTES);
    handle.read(bytes, position);
    return { position, bytes, isOurs: isDatabase(bytes) };
  });
  const ours = slots.filter(({ isOurs }) => isOurs);
  if (ours.length === 0) throw foreign(path, slots[0]?.bytes ?? new Uint8Array());
  const versions = ours.map(({ bytes }) => new DataView(bytes.buffer).getUint32(VERSION_AT, true));
  const version = Math.max(...versions.filter((one) => one <= LAST_POSSIBLE_VERSION));
  if (version > FORMAT_VERSION) {
    const message = `${JSON.stringify(path)} has format version ${version}, and this Pleat reads up to ${FORMAT_VERSION}; use a newer one`;
    throw new PleatError(SqlState.featureNotSupported, message);
  }
  const [first, second] = slots.map(({ bytes }) => decodeHeader(bytes));
  const header = second && second.generation > (first?.generation ?? -1) ? second : first;
  if (!header) throw damaged(path, 'neither copy of its header is whole');
  if (first?.salt === second?.salt && first?.generation === second?.generation) return { header };
  return { header, stale: header === first ? SLOT_BYTES : 0 };
}
