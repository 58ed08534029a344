// Yann Collet's XXH64, the checksum of the database file.

const P1: u64 = 0x9e3779b185ebca87;
const P2: u64 = 0xc2b2ae3d27d4eb4f;
const P3: u64 = 0x165667b19e3779f9;
const P4: u64 = 0x85ebca77c2b2ae63;
const P5: u64 = 0x27d4eb2f165667c5;

// @inline
function absorb(lane: u64, word: u64): u64 {
  return rotl<u64>(lane + word * P2, 31) * P1;
}

// @inline
function merge(hash: u64, lane: u64): u64 {
  return (hash ^ absorb(0, lane)) * P1 + P4;
}

export function xxh64(bytes: usize, length: usize, seed: u64): u64 {
  const end = bytes + length;
  let next = bytes;
  let hash = seed + P5;
  if (length >= 32) {
    let a = seed + P1 + P2;
    let b = seed + P2;
    let c = seed;
    let d = seed - P1;
    for (; next + 32 <= end; next += 32) {
      a = absorb(a, load<u64>(next));
      b = absorb(b, load<u64>(next, 8));
      c = absorb(c, load<u64>(next, 16));
      d = absorb(d, load<u64>(next, 24));
    }
    hash = rotl<u64>(a, 1) + rotl<u64>(b, 7) + rotl<u64>(c, 12) + rotl<u64>(d, 18);
    hash = merge(merge(merge(merge(hash, a), b), c), d);
  }
  hash += <u64>length;
  for (; next + 8 <= end; next += 8) hash = rotl<u64>(hash ^ absorb(0, load<u64>(next)), 27) * P1 + P4;
  if (next + 4 <= end) {
    hash = rotl<u64>(hash ^ (<u64>load<u32>(next) * P1), 23) * P2 + P3;
    next += 4;
  }
  for (; next < end; next++) hash = rotl<u64>(hash ^ (<u64>load<u8>(next) * P5), 11) * P1;
  hash = (hash ^ (hash >> 33)) * P2;
  hash = (hash ^ (hash >> 29)) * P3;
  return hash ^ (hash >> 32);
}
