// Numbers that the kernels and their callers agree on. This file is valid in both languages.

/** How one value lies in a vector. Every SQL type maps to one lane. */
export enum Lane {
  /** One byte, 0 or 1. */
  Bool,
  /** A signed 64-bit integer. */
  Int,
  /** An IEEE double. */
  Float,
  /** A signed 128-bit integer, low word first. */
  Wide,
  /** A 16-byte view: the length, then 12 inline bytes or a 4-byte prefix and an address. */
  Text,
}

export const INLINE_TEXT_BYTES = 12;

export enum Comparison {
  Equal,
  NotEqual,
  Less,
  LessOrEqual,
}

export enum Arithmetic {
  Add,
  Subtract,
  Multiply,
  Divide,
  Modulo,
}

export enum Rounding {
  Nearest,
  Down,
  Up,
  TowardZero,
}

export enum DatePart {
  Year,
  Quarter,
  Month,
  Day,
  DayOfWeek,
  DayOfYear,
}

export enum TextFormat {
  Integer,
  Decimal,
  Float,
  Date,
  Timestamp,
}

export enum Failure {
  MemoryLimit,
  AddressSpace,
}

/** The answer of a kernel that looks for the first row at fault and finds none. */
export const NO_ROW = -1;
/** The null offset of a field that is never NULL. */
export const NEVER_NULL = -1;

/** A memory budget: unsigned 64-bit counts of bytes. */
export enum BudgetField {
  Used = 0,
  Limit = 8,
  /** The part of `Used` that the calling thread can give back. */
  Evictable = 16,
  Size = 24,
}

export enum Encoding {
  /** Unsigned distances from `Base`, in 1, 2, 4 or 8 bytes. */
  Packed,
  /** The lane's own bytes. */
  Plain,
  /** Doubles that lose nothing as singles. */
  Single,
  /** End-to-end bytes with 32-bit offsets. */
  Strings,
  /** Codes of 1 or 2 bytes into a list that is laid out like `Strings`. */
  Dictionary,
}

/** The header of a segment. It holds offsets, never addresses, so a segment can move. */
export enum SegmentField {
  Encoding = 0,
  Width = 4,
  Rows = 8,
  Capacity = 12,
  Validity = 16,
  HasNulls = 20,
  Offsets = 24,
  Bytes = 28,
  Min = 32,
  Max = 40,
  Base = 48,
  Entries = 56,
  ByteCapacity = 60,
  Sketch = 64,
  Data = 320,
}

export const SKETCH_REGISTERS = 256;

export enum SortKeyField {
  Offset = 0,
  NullOffset = 4,
  Lane = 8,
  Descending = 12,
  NullsFirst = 16,
  Size = 20,
}

/** A run of sort entries that is still to be ordered, from word `Depth` of key `Key` on. */
export enum SortRangeField {
  Start = 0,
  Count = 4,
  Key = 8,
  Depth = 12,
  Size = 16,
}

export const SORT_ENTRY_BYTES = 16;
export const SORT_DIGIT_BITS = 11;

/** What a pass of a radix sort learns about some entries. A word for each digit follows. */
export enum TallyField {
  Low = 0,
  High = 8,
  IsDisordered = 16,
  Shift = 20,
  Digits = 24,
  Size = 32,
}

export const TALLY_BYTES = TallyField.Size + (4 << SORT_DIGIT_BITS);
/** The tallies of all levels of a recursion: no level has more than 11 of a word's 64 bits. */
export const SORT_SCRATCH_BYTES = 8 * TALLY_BYTES;

export enum CsvField {
  Position = 0,
  End = 4,
  Delimiter = 8,
  Quote = 12,
  Escape = 16,
  Columns = 20,
  Problem = 24,
  /** How many fields the bad record has, or had before the bad one. */
  FieldsSeen = 28,
  /** The address after the bad record. */
  Resume = 32,
  /** A record with too few fields ends in NULLs. */
  Pads = 36,
  Size = 40,
}

export enum CsvProblem {
  None,
  FieldCount,
  OpenQuote,
  TextAfterQuote,
}

/** A key that has no place in the heavy part of a product. */
export const LIGHT = 0xffffffff;
/** The heavy part is multiplied so many rows at a time, in groups of four. */
export const TILE_ROWS = 16;

/** A matrix in compressed rows. This and the records below are lists of 32-bit words, and their fields are indexes. */
export enum RowsField {
  Offsets,
  Indexes,
  /** The id of each row, and the row of each id. */
  Ids,
  Ranks,
}

/** One sum of products. Weights at the address 0 are all 1. */
export enum ChannelField {
  Lane,
  Left,
  Right,
  /** One for each column of the result, zero between rows. */
  Sums,
  Out,
  Size,
}

export enum Symmetry {
  None,
  /** Of the pairs (a, c) and (c, a), one is computed and both are given. */
  Mirrored,
  /** Only one is given. */
  Unordered,
}

export enum ProductField {
  /** The keys of each row, and the columns of each key in rising order. */
  Left,
  Right,
  Columns,
  ColumnIds,
  KeyPlaces,
  HeavyRows,
  HeavyColumns,
  Symmetry,
  /** A pair is given if its count reaches the minimum: that of a channel, given its record, or else of its keys. */
  Minimum,
  MinimumChannel,
  Channels,
  ChannelCount,
  /** A channel of small counts that the counters take in place of the count of keys, or 0. */
  CountedChannel,
  Counters,
  Tile,
  /** In place of the tile: the addresses of lists of heavy pairs, ended by 0, and the row that they start with. */
  Lists,
  FirstListedRow,
  OutRows,
  OutColumns,
  OutCounts,
  /** Set by each call: the pairs given, and the light paths walked. */
  Staged,
  Paths,
}

export enum SketchField {
  Size,
  /** A hash table of 64-bit values, and room for as many in a list. */
  Slots,
  SlotBits,
  List,
  Count,
  /** 64 bits: no greater hash is among the least. */
  Bound = 6,
  End = 8,
}

export enum TriangleField {
  /** The relations (x, y), (y, z) and (x, z), and the multiplicities of their entries. */
  First,
  Second,
  Closing,
  FirstWeights,
  SecondWeights,
  ClosingWeights,
  /** A bit row over z for each of the first rows of the second relation. */
  HeavyRows,
  Bits,
  Vectors,
  Marks,
  MarkBits,
  /** Where a call starts, and the next goes on. */
  Row,
  Entry,
  /** With `OutZ` 0, the triangles on each (x, y) are only counted. */
  OutX,
  OutY,
  OutZ,
  OutCounts,
}

export enum TransactionField {
  Transactions,
  Items,
  /** The address of the first value that is no integer, or 0. */
  Fault,
  Size,
}
