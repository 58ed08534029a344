// Numbers that the kernels of file formats and their callers agree on. This file is valid in both languages.

export const MAX_JSON_DEPTH = 500;

export enum JsonField {
  Position = 0,
  End = 4,
  /** The address of a list of `JsonColumn`s. */
  Columns = 8,
  ColumnCount = 12,
  InArray = 16,
  ByLine = 20,
  /** The address of the array's opening bracket, if this text has it. */
  Opening = 24,
  /** The array must end in this text. */
  MustClose = 28,
  /** Views: of the key for a record that is no object, and of the last key that was read. */
  WholeKey = 32,
  Key = 48,
  Problem = 64,
  Fault = 68,
  /** The end of the bad record's line. */
  Resume = 72,
  Size = 80,
}

/** It starts with the view of its key. */
export enum JsonColumn {
  /** 0 if its values are not wanted. */
  Views = 16,
  Validity = 20,
  Kinds = 24,
  Size = 32,
}

/** Bits of a set. */
export enum JsonKind {
  None = 0,
  Boolean = 1,
  Number = 2,
  String = 4,
  Nested = 8,
}

export enum JsonProblem {
  None,
  Syntax,
  TooDeep,
  NewKey,
}

/** The state of a reader of Parquet's hybrid of repeated and bit-packed values. */
export enum HybridField {
  /** The address of the next run. */
  Next = 0,
  End = 4,
  Width = 8,
  /** The values that the current run still has. */
  Left = 12,
  /** The value that the run repeats, or the next bit of a packed one. */
  Value = 16,
  /** The address of the run's bits, if it is packed. */
  Packed = 24,
  Size = 32,
}
