// The layout of P-trees. Database files hold them as they are. This file is valid in both languages.

export const LEAF_ROWS = 2048;
export const LEAF_BYTES = 256;
export const MOST_LEAVES = 64;
/** A leaf with no more ones than this, or no more zeros, is a list of their positions. */
export const MOST_LISTED = 32;

/** The root of one row group's tree. A leaf that is in neither mask is pure 0. */
export enum TreeField {
  Ones = 0,
  Mixed = 8,
  /** From the root to a `LeafEntry` for each mixed leaf; 0 in a working set, whose leaves all follow it as plain words. */
  Directory = 16,
  Size = 32,
}

/** Above these bits is the distance from the root to the leaf. */
export enum LeafEntry {
  /** How many 16-bit positions it lists; 0 for plain words. */
  Count = 63,
  ListsZeros = 128,
  Bits = 8,
}

/** An index's block starts with one of these for each of its columns. */
export enum SlicedField {
  /** The trees hold the distance of each value from this, or a dictionary's codes. */
  Base = 0,
  /** The greatest distance. */
  Span = 8,
  /** From the block to the roots: that of the rows with a value, and then one for each bit from the lowest. 0 if there are none. */
  Trees = 16,
  Bits = 20,
  Size = 32,
}

/** One mixed leaf of a chain of tests, in working memory only. */
export enum LinkField {
  Words = 0,
  Flip = 4,
  IsOr = 8,
  Size = 16,
}

export const MOST_LINKS = 64;
export const CHAIN_BYTES = MOST_LINKS * (LinkField.Size + LEAF_BYTES);
