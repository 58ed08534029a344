// The layout of a compiled regular expression: records of 32-bit words. This file is valid in both languages.

export enum StepKind {
  /** One character. */
  Class,
  /** Tries `Next`, and then `Other`. */
  Split,
  /** A split whose `Next` is a class that leads back to it. */
  Loop,
  /** Notes the position, as the start or the end of a group. */
  Save,
  Assert,
  Match,
  Fail,
}

export enum StepField {
  Kind,
  Next,
  /** A split's second step; a class's table, with a byte for each ASCII character. */
  Other,
  /** A split's number, a save's slot, an assertion's conditions, or how many ranges a class has beyond ASCII. */
  Number,
  /** Pairs of code points, in order; 0 if the kernel cannot decide beyond ASCII. */
  Ranges,
}

/** The conditions of an assertion, as RE2 numbers them. */
export enum Place {
  LineStart = 1,
  LineEnd = 2,
  TextStart = 4,
  TextEnd = 8,
  WordBoundary = 16,
  NoWordBoundary = 32,
}

export enum RegexField {
  Start,
  Splits,
  /** A byte for each byte that a match can start with; 0 if it can be empty. */
  FirstBytes,
  IsAnchored,
  WantsWhole,
  /** REGEX_SCRATCH_BYTES. */
  Scratch,
}

/** Starts and ends of the groups 0 to 9. */
export const GROUP_SLOTS = 20;
/** The pairs of split and position. A text that needs more is declined. */
export const MOST_VISITS = 16384;
export const MOST_CHOICES = 4096;
export const MOST_REPLACED_BYTES = 32768;
export const REGEX_SCRATCH_BYTES = GROUP_SLOTS * 4 + MOST_VISITS + 16 + MOST_CHOICES * 12 + MOST_REPLACED_BYTES;
