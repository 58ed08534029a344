// The fixed part of every scan kernel: reading stored values, and adding to totals.
import { INT64 } from '../int64.js';

/** A part of a row group is described in `facts`: its rows, where its deleted bits are or 0, and then each input. */
export const PART_WORDS = 2;
/** Where its values are in `data`; its validity bits or 0; its width; and its base, or its table and the word for NULL. */
export const INPUT_WORDS = 5;

const READING = /* wgsl */ `
  var<private> part: u32;
  var<private> row: u32;

  fn fact(input: u32, field: u32) -> u32 { return facts[part + ${PART_WORDS} + input * ${INPUT_WORDS} + field]; }

  fn hasRowBit(word: u32) -> bool { return ((word >> (row & 31)) & 1) != 0; }

  fn isDeleted() -> bool { return facts[part + 1] != 0 && hasRowBit(facts[facts[part + 1] + (row >> 5)]); }

  fn isValid(input: u32) -> bool { return fact(input, 1) == 0 || hasRowBit(data[fact(input, 1) + (row >> 5)]); }

  fn stored(input: u32) -> vec2u {
    let width = fact(input, 2);
    let at = fact(input, 0) + row * width / 4;
    if (width > 4) { return vec2u(data[at], data[at + 1]); }
    return vec2u(extractBits(data[at], ((row * width) & 3) * 8, width * 8), 0);
  }

  fn readInteger(input: u32) -> vec2u { return add64(stored(input), vec2u(fact(input, 3), fact(input, 4))); }

  // By its bits, since a device may flush small numbers to zero.
  fn singleToDouble(bits: u32) -> vec2u {
    var exponent = extractBits(bits, 23, 8) + 896;
    var fraction = bits & 0x7fffff;
    if (exponent == 896 + 255) { exponent = 2047; }
    if (exponent == 896) {
      let shift = countLeadingZeros(fraction) - 8;
      exponent = select(897 - shift, 0, fraction == 0);
      fraction = (fraction << shift) & 0x7fffff;
    }
    return vec2u(fraction << 29, (bits & 0x80000000) | (exponent << 20) | (fraction >> 3));
  }

  fn readDouble(input: u32) -> vec2u {
    var bits = stored(input);
    if (fact(input, 2) == 4) { bits = singleToDouble(bits.x); }
    if (less64(vec2u(0, 0x7ff00000), vec2u(bits.x, bits.y & 0x7fffffff))) { return vec2u(0, 0x7ff80000); }
    return select(bits, bits ^ vec2u(0xffffffff, 0x7fffffff), bits.y >= 0x80000000);
  }

  fn lookUp(input: u32) -> u32 {
    if (fact(input, 3) == 0) { return stored(input).x; }
    if (!isValid(input)) { return fact(input, 4); }
    return facts[fact(input, 3) + stored(input).x];
  }`;

const OPERATORS = /* wgsl */ `
  // Minus zero equals zero.
  fn oneZero(word: vec2u) -> vec2u { return select(word, vec2u(), all(word == vec2u(0xffffffff))); }

  fn quotient(a: i32, b: i32) -> i32 {
    let size = i32(u32(abs(a)) / u32(abs(b)));
    return select(size, -size, (a ^ b) < 0);
  }

  fn remainder(a: i32, b: i32) -> i32 { return a - quotient(a, b) * b; }`;

// Totals gather in the workgroup's array `gathered` if they fit, in several copies so that lanes seldom meet on a word, and
// are then added to those of the dispatch. Zero is neutral for all of them.
const TOTALS = /* wgsl */ `
  var<private> isGathering: bool;
  var<private> ownCopy: u32;

  // Gives the carry.
  fn addWord(at: u32, word: u32) -> u32 {
    if (word == 0) { return 0; }
    if (isGathering) { return u32(atomicAdd(&gathered[ownCopy + at], word) > ~word); }
    return u32(atomicAdd(&totals[at], word) > ~word);
  }

  // A sum has 96 bits. Whoever wraps a word carries into the next, so it is exact in any order.
  fn addSum(at: u32, words: vec3u) {
    let middle = words.y + addWord(at, words.x);
    addWord(at + 2, words.z + u32(middle < words.y) + addWord(at + 1, middle));
  }

  fn addInteger(at: u32, value: vec2u) { addSum(at, vec3u(value, u32(i32(value.y) >> 31))); }

  fn raise(at: u32, word: u32) {
    if (word == 0) { return; }
    if (isGathering) { atomicMax(&gathered[ownCopy + at], word); } else { atomicMax(&totals[at], word); }
  }

  fn copyOf(copy: u32, at: u32) -> u32 { return atomicLoad(&gathered[copy * given.copyWords + at]); }

  fn flushCount(at: u32) {
    var count = 0u;
    for (var copy = 0u; copy < given.copies; copy++) { count += copyOf(copy, at); }
    addWord(at, count);
  }

  fn flushSum(at: u32) {
    var low = vec2u();
    var high = vec2u();
    for (var copy = 0u; copy < given.copies; copy++) {
      low = add64(low, vec2u(copyOf(copy, at), 0));
      high = add64(high, vec2u(copyOf(copy, at + 1), copyOf(copy, at + 2)));
    }
    addSum(at, vec3u(low.x, add64(high, vec2u(low.y, 0))));
  }

  fn flushGreatest(at: u32) {
    var word = 0u;
    for (var copy = 0u; copy < given.copies; copy++) { word = max(word, copyOf(copy, at)); }
    raise(at, word);
  }`;

export const SCAN_LIBRARY = INT64 + READING + OPERATORS + TOTALS;
