// Everything exported here is a kernel; the build derives the typed bindings from it.
export { allocate, allocatedBytes, free, initializeHeap, synchronizeMemory } from './heap';
export {
  arenaAllocate,
  arenaBlock,
  arenaDisown,
  arenaFree,
  createArena,
  destroyArena,
  heldBytes,
  resetArena,
} from './arena';
export * from './aggregates';
export * from './arithmetic';
export * from './bit-packing';
export * from './bitwise';
export * from './normal';
export * from './positions';
export * from './lz4';
export * from './pages';
export * from './xxh64';
export { addIntervals, datePart } from './calendar';
export * from './compare';
export { countLineEnds, lastRecordEnd, splitRecords } from './csv';
export * from './json';
export * from './stored-values';
export * from './parquet';
export * from './format';
export * from './ptree';
export * from './ptree-build';
export * from './quantiles';
export * from './regex';
export { chooseDigit, copyEntries, countDigits, measureWords, placeDigits, scatterByDigit } from './radix';
export * from './group';
export * from './hash-index';
export * from './range-join';
export * from './runs';
export * from './statistics';
export {
  dropChains,
  flagChains,
  flagRows,
  hasChain,
  keepFlagged,
  linkDirect,
  linkHashed,
  pairChains,
  pairUnique,
  probeDirect,
  probeHashed,
} from './join';
export * from './key-filter';
export { hashKeys } from './keys';
export * from './like';
export { leastHeavyCounts } from './listed-pairs';
export * from './parse';
export * from './rows';
export * from './segment-filter';
export * from './segment-read';
export * from './segment-write';
export * from './sort';
export {
  changeAsciiCase,
  concatenate,
  countMultibyteCharacters,
  firstInvalidText,
  firstInvalidUtf8,
  firstLongerThan,
  makeView,
  substrings,
  textLengths,
  textPositions,
  totalTextBytes,
  trimSpaces,
} from './text';
export * from './vectors';
export { narrow, wideArithmetic, widen, widesToFloats } from './wide';
export * from './sparse-matrix';
export * from './product';
export { countTile, setBitRows, testTile } from './bit-matrix';
export * from './batmap';
export * from './pair-sketch';
export * from './triangles';
export * from './transactions';
export * from './periods';
export * from './sweep';
export { listStarts, loadSeries, mergeRows, mergeSeries, sampleSeries, scaleSteps } from './series';
export { advanceRow, startProgram, startRow } from './program';
export * from './bounds';
export * from './greedy';
export * from './split-points';
