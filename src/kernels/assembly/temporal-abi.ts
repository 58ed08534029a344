// The records of temporal aggregation, as lists of 32-bit words. Like abi.ts, this file is valid in both languages.

export enum Measure {
  Count,
  Sum,
  Mean,
  Covariance,
  Least,
  Greatest,
}

/** The offset of a field that the events do not have. */
export const NO_FIELD = -1;

/** One aggregate of a sweep. */
export enum MeasureField {
  Kind,
  /** The fields of an event that it reads. */
  Lane,
  Offset,
  NullOffset,
  SecondLane,
  SecondOffset,
  Counted,
  /** The digits after the point that a mean or a covariance must be divided out of. */
  Scale,
  LostDegrees,
  /** Its field in a row of the result. */
  OutLane,
  OutOffset,
  OutNullOffset,
  /** Up to three long sums, or a heap with room for every row. */
  State,
  HeapSize,
  /** 64 bits: the values that hold now. */
  Count,
  Size = 16,
}

export const LONG_SUM_BYTES = 1184;
/** Room for the long sums that one operation needs in passing. */
export const SWEEP_SCRATCH_BYTES = 3 * LONG_SUM_BYTES;

export enum SweepField {
  /** The list of the sorted events, whose partition has so many words and texts. */
  Events,
  EventCount,
  EventBytes,
  Words,
  Texts,
  Time,
  TimeNull,
  Other,
  OtherNull,
  Leaving,
  /** The first counts the rows, and has no result. */
  Measures,
  MeasureCount,
  Scratch,
  /** A row of the result has the values as its key, then a `StretchField` at `Tail`. */
  OutWords,
  OutTexts,
  Tail,
  Stride,
  /** The row of the stretch that has not ended yet, if `IsOpen`, and the position of its first event. */
  Open,
  IsOpen,
  Began,
  /** The next event. */
  Position,
  /** Set by each call: the rows given, and 1 more than the index of a sum that is out of range. */
  Given,
  Overflow,
}

/** Offsets in bytes. */
export enum StretchField {
  Start = 0,
  End = 8,
  /** An event of its partition. */
  Event = 16,
  EndIsNull = 20,
  Size = 24,
}

/** The sorted rows of a reduction. */
export enum ReducedField {
  List,
  Count,
  Words,
  Texts,
  Start,
  End,
  EndNull,
  Error,
  /** A list of `DimensionField` records, of which the first `SeriesField.Dimensions` have a weight. */
  Dimensions,
  DimensionCount,
}

/** Offsets in bytes. */
export enum DimensionField {
  Weight = 0,
  Offset = 8,
  NullOffset = 12,
  Size = 16,
}

/**
 * Rows as a reduction sees them. Errors depend only on differences, so a row holds the weighted steps from the values of the
 * row before it. No large value is then ever squared, and nothing cancels.
 */
export enum SeriesField {
  Count,
  Dimensions,
  /** For each row, doubles: its duration and its steps. */
  Rows,
  /** A byte for each row, 1 if it cannot merge with the one before it. */
  Gaps,
  /** Two doubles for each dimension, for the calling thread. */
  Scratch,
}

export enum Method {
  /** For any number of dimensions. */
  Scan,
  /** For one. */
  Envelope,
}

/** The dynamic program for one run of rows without a gap. */
export enum ProgramField {
  Series,
  Method,
  First,
  Count,
  /** The most merges, and the most rows, that are asked about. */
  Merges,
  LastRow,
  /** Rows of the error matrix, used in turn, with room for `Width` cells each. */
  Errors,
  ErrorRows,
  Width,
  /** For each row of the matrix, how many of its cells are ready. */
  Ready,
  /** It gives either each size's least error, at the run's place in a list of doubles, or the starts of the best rows. */
  Curves,
  Starts,
  /** The split point graph: the path of each cell of the last row, the nodes of the next, and where nodes come from. */
  Paths,
  Fresh,
  Arena,
  FreeNode,
  Nodes,
  Tally,
  /** For each row, what the rows before it may cost beyond the slack; or 0. See bounds.ts. */
  Rooms,
  /** A double for each: the price of a merged row, and the slack. */
  Prices,
}

/** What all programs of a reduction add to. Offsets in bytes. */
export enum TallyField {
  Cells = 0,
  PeakNodes = 8,
  Size = 16,
}

/** One thread's way through a row of the error matrix. */
export enum PassField {
  Row,
  Cell,
  /** The best split point of each cell. */
  Splits,
  /** The candidates that are left, the room for them, and as much again. */
  Count,
  Capacity,
  Items,
  Spare,
  Arena,
  /** Two doubles for each dimension. */
  Scratch,
  /** How many candidates it has looked at; it wraps. */
  Visits,
  /** For each cell, a double that a candidate's error may exceed only by `Allowance`; or 0. */
  Rooms,
  /** Doubles: that allowance, and what a new candidate costs beyond the error before it. */
  Allowance = 12,
  Price = 14,
  End = 16,
}

/** The split point of a cell that is of no use. */
export const NO_SPLIT = 0xffffffff;

/** Greedy merging. */
export enum MergerField {
  Dimensions,
  Nodes,
  Heap,
  HeapSize,
  /** How many rows are left. */
  Size,
  /** Doubles: the error so far, and that of the last merge. */
  Error = 6,
  LastCost = 8,
  End = 10,
}

export const MERGER_NODE_BYTES = 24;
export const MERGER_ENTRY_BYTES = 16;
