// The partition that PostgreSQL gives a key under PARTITION BY HASH, on a little-endian machine. Its hash is Bob Jenkins's lookup3,
// with 64 bits of seed and of result.
import { encodeNumeric } from '../server/values/numeric.js';
import { EPOCH_DAYS } from '../server/values/encode.js';
import { MICROS_PER_DAY } from '../types/calendar.js';
import { isInteger, type SqlType } from '../types/sql-type.js';
import type { Value } from '../types/value.js';

const SEED = 0x7a5b22367996dcfdn;
const [SEED_HIGH, SEED_LOW] = [Number(SEED >> 32n), Number(BigInt.asUintN(32, SEED))];
const INITIAL = 0x9e3779b9 + 3923095;
/** Added when the hashes of a key's columns are combined, even if there is only one. */
const COMBINING = 0x49a0f4dd15e5a8e3n;
const MIXING_TURNS = [4, 6, 8, 16, 19, 4];
const FINAL_TURNS = [14, 11, 25, 16, 4, 14, 24];

function turned(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function hashBytes(bytes: Buffer): bigint {
  let a = (INITIAL + bytes.length) | 0;
  let [b, c] = [a, a];
  // Each step is the one before, with the three words moved round.
  const mix = (): void => {
    for (const bits of MIXING_TURNS) [a, b, c] = [b, (c + b) | 0, (a - c) ^ turned(c, bits)];
  };
  [a, b] = [a + SEED_HIGH, b + SEED_LOW];
  mix();
  const wordAt = (start: number): number => {
    const length = Math.min(bytes.length - start, 4);
    return length > 0 ? bytes.readUIntLE(start, length) : 0;
  };
  let start = 0;
  for (; start + 12 <= bytes.length; start += 12) {
    [a, b, c] = [a + wordAt(start), b + wordAt(start + 4), c + wordAt(start + 8)];
    mix();
  }
  [a, b, c] = [a + wordAt(start), b + wordAt(start + 4), c + (wordAt(start + 8) << 8)];
  for (const bits of FINAL_TURNS) [a, b, c] = [b, ((c ^ b) - turned(b, bits)) | 0, a];
  // Seven steps leave the words one place on.
  return (BigInt(a >>> 0) << 32n) | BigInt(b >>> 0);
}

/** The upper half is folded in so that integers of every width agree. */
function hashInteger(value: bigint): bigint {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(Number(BigInt.asIntN(32, value ^ ((value < 0n ? ~value : value) >> 32n))));
  return hashBytes(bytes);
}

/** Of the digits and the weight, without the sign and the scale. */
function hashDecimal(unscaled: bigint, scale: number): bigint {
  if (unscaled === 0n) return SEED - 1n;
  const numeric = encodeNumeric(unscaled, scale);
  return hashBytes(numeric.subarray(8).swap16()) ^ BigInt(numeric.readInt16BE(2));
}

/** Equal keys of one family go to the same shard. Undefined for a type that cannot be a key. */
export function keyFamily(type: SqlType): string | undefined {
  if (isInteger(type)) return 'integer';
  return ['decimal', 'text', 'blob', 'date', 'time', 'timestamp'].includes(type.kind) ? type.kind : undefined;
}

function hashOf(key: NonNullable<Value>, type: SqlType): bigint {
  if (typeof key !== 'bigint') return hashBytes(Buffer.from(key as string));
  if (type.kind === 'decimal') return hashDecimal(key, type.scale);
  return hashInteger(
    key - (type.kind === 'date' ? EPOCH_DAYS : type.kind === 'timestamp' ? EPOCH_DAYS * MICROS_PER_DAY : 0n),
  );
}

/** The remainder, for a modulus of `shards`. That of NULL is 0. */
export function hashPartition(key: NonNullable<Value>, type: SqlType, shards: number): number {
  return Number(BigInt.asUintN(64, hashOf(key, type) + COMBINING) % BigInt(shards));
}
