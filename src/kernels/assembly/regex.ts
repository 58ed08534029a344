// Regular expressions on UTF-8, by backtracking that visits each split at each position only once, and so takes linear time.
// Each kernel starts at row `first`, and returns the first row that it declines, or `count`.
import {
  GROUP_SLOTS,
  MOST_CHOICES,
  MOST_REPLACED_BYTES,
  MOST_VISITS,
  Place,
  RegexField,
  StepField,
  StepKind,
} from './regex-abi';
import { at, copyBytes, field, isValid, keepText, put, textBytes, textLength, writeView } from './scalars';

enum Outcome {
  Missing,
  Found,
  Declined,
}

const NEWLINE = 10;
/** A choice is a step and the positions to try it at, from the last to the first. Without a step, it restores a slot. */
const CHOICE_BYTES: usize = 12;

// @inline
function slotsOf(regex: usize): usize {
  return field(regex, RegexField.Scratch);
}

// @inline
function visitsOf(regex: usize): usize {
  return slotsOf(regex) + GROUP_SLOTS * 4;
}

// @inline
function choicesOf(regex: usize): usize {
  return visitsOf(regex) + MOST_VISITS + 16;
}

// @inline
function characterBytes(lead: u32): usize {
  return lead < 0x80 ? 1 : <usize>clz<u32>(~(lead << 24));
}

function isInRanges(step: usize, cursor: usize): bool {
  const length = characterBytes(load<u8>(cursor));
  let point = (<usize>load<u8>(cursor)) & (0x7f >> length);
  for (let i: usize = 1; i < length; i++) point = (point << 6) | (load<u8>(cursor + i) & 63);
  const ranges = field(step, StepField.Ranges);
  let low: usize = 0;
  for (let high = field(step, StepField.Number); low < high;) {
    const middle = (low + high) >> 1;
    if (point < at(ranges, 2 * middle)) high = middle;
    else if (point > at(ranges, 2 * middle + 1)) low = middle + 1;
    else return true;
  }
  return false;
}

// @inline
function isWordByte(byte: u32): bool {
  return (byte | 32) - 97 < 26 || byte - 48 < 10 || byte == 95;
}

function placeOf(cursor: usize, start: usize, end: usize): i32 {
  const before = cursor == start ? NEWLINE : <u32>load<u8>(cursor - 1);
  const after = cursor == end ? NEWLINE : <u32>load<u8>(cursor);
  return (
    (cursor == start ? Place.TextStart : 0) |
    (cursor == end ? Place.TextEnd : 0) |
    (before == NEWLINE ? Place.LineStart : 0) |
    (after == NEWLINE ? Place.LineEnd : 0) |
    (isWordByte(before) != isWordByte(after) ? Place.WordBoundary : Place.NoWordBoundary)
  );
}

// @inline
function push(top: usize, step: usize, first: usize, last: usize): usize {
  store<usize>(top, step);
  store<usize>(top, first, 4);
  store<usize>(top, last, 8);
  return top + CHOICE_BYTES;
}

/** The preferred match that starts at `from`. */
function matchAt(regex: usize, start: usize, end: usize, from: usize): Outcome {
  const slots = slotsOf(regex);
  const bottom = choicesOf(regex);
  let top = bottom;
  let step = field(regex, RegexField.Start);
  let cursor = from;
  while (true) {
    const kind = <i32>field(step, StepField.Kind);
    const number = field(step, StepField.Number);
    let next = field(step, StepField.Next);
    if (kind == StepKind.Class) {
      const byte = <u32>load<u8>(cursor);
      if (cursor == end) next = 0;
      else if (byte < 0x80) next = load<bool>(field(step, StepField.Other) + byte) ? next : 0;
      else if (!field(step, StepField.Ranges)) return Outcome.Declined;
      else if (!isInRanges(step, cursor)) next = 0;
      cursor += characterBytes(byte);
    } else if (top - bottom == CHOICE_BYTES * MOST_CHOICES) {
      return Outcome.Declined;
    } else if (kind == StepKind.Split || kind == StepKind.Loop) {
      const visits = visitsOf(regex) + number * (end - start + 1) - start;
      const first = cursor;
      if (load<bool>(visits + cursor)) next = 0;
      else {
        store<bool>(visits + cursor, true);
        for (const table = field(next, StepField.Other); kind == StepKind.Loop && cursor < end; cursor++) {
          const byte = <u32>load<u8>(cursor);
          if (byte >= 0x80 || !load<bool>(table + byte) || load<bool>(visits + cursor + 1)) break;
          store<bool>(visits + cursor + 1, true);
        }
        top = push(top, field(step, StepField.Other), first, cursor);
      }
    } else if (kind == StepKind.Save) {
      top = push(top, 0, number, at(slots, number));
      put(slots, number, cursor);
    } else if (kind == StepKind.Assert) {
      if ((<i32>number) & ~placeOf(cursor, start, end)) next = 0;
    } else if (kind == StepKind.Match && (cursor == end || !field(regex, RegexField.WantsWhole))) {
      put(slots, 0, from);
      put(slots, 1, cursor);
      return Outcome.Found;
    } else next = 0;
    while (!next) {
      if (top == bottom) return Outcome.Missing;
      top -= CHOICE_BYTES;
      next = load<usize>(top);
      cursor = load<usize>(top, 8);
      if (!next) put(slots, load<usize>(top, 4), cursor);
      else if (cursor > load<usize>(top, 4)) top = push(top, next, load<usize>(top, 4), cursor - 1);
    }
    step = next;
  }
}

/** The leftmost match at or after `from`. The slots get the addresses of its groups, and 0 for those that took no part. */
function find(regex: usize, view: usize, from: usize): Outcome {
  const start = textBytes(view);
  const end = start + textLength(view);
  const visits = <u64>field(regex, RegexField.Splits) * <u64>(end - start + 1);
  if (visits > <u64>MOST_VISITS) return Outcome.Declined;
  for (let byte = slotsOf(regex); byte < visitsOf(regex) + <usize>visits; byte += 16) v128.store(byte, i8x16.splat(0));
  if (field(regex, RegexField.IsAnchored)) return from == start ? matchAt(regex, start, end, from) : Outcome.Missing;
  const firstBytes = field(regex, RegexField.FirstBytes);
  for (let cursor = from; cursor <= end; cursor += characterBytes(load<u8>(cursor))) {
    while (firstBytes && cursor < end && !load<bool>(firstBytes + load<u8>(cursor))) cursor++;
    const outcome = matchAt(regex, start, end, cursor);
    if (outcome != Outcome.Missing || cursor == end) return outcome;
  }
  return Outcome.Missing;
}

export function testMatches(regex: usize, views: usize, first: usize, count: usize, out: usize): i32 {
  for (let i = first; i < count; i++) {
    const outcome = find(regex, views + (i << 4), textBytes(views + (i << 4)));
    if (outcome == Outcome.Declined) return <i32>i;
    store<bool>(out + i, outcome == Outcome.Found);
  }
  return <i32>count;
}

/** The results point into the texts. It clears the byte of `validity` where there is none. */
export function extractMatches(
  regex: usize,
  group: usize,
  views: usize,
  first: usize,
  count: usize,
  out: usize,
  validity: usize,
): i32 {
  for (let i = first; i < count; i++) {
    const view = views + (i << 4);
    const outcome = isValid(validity, i) ? find(regex, view, textBytes(view)) : Outcome.Missing;
    if (outcome == Outcome.Declined) return <i32>i;
    const start = outcome == Outcome.Found ? at(slotsOf(regex), 2 * group) : 0;
    if (start) writeView(out + (i << 4), start, at(slotsOf(regex), 2 * group + 1) - start);
    else v128.store(out + (i << 4), i8x16.splat(0));
    store<bool>(validity + i, start != 0);
  }
  return <i32>count;
}

/** Gives the new end, or 0 for an end that is 0 or would pass `limit`. */
// @inline
function append(end: usize, limit: usize, bytes: usize, length: usize): usize {
  if (!end || length > limit - end) return 0;
  copyBytes(end, bytes, length);
  return end + length;
}

/** The replacement is `pieceCount` texts, with the group that `groups` lists between each and the next. */
export function replaceMatches(
  regex: usize,
  pieces: usize,
  groups: usize,
  pieceCount: usize,
  isGlobal: bool,
  views: usize,
  first: usize,
  count: usize,
  arena: usize,
  out: usize,
): i32 {
  const slots = slotsOf(regex);
  const draft = choicesOf(regex) + CHOICE_BYTES * MOST_CHOICES;
  const limit = draft + MOST_REPLACED_BYTES;
  for (let i = first; i < count; i++) {
    const view = views + (i << 4);
    const last = textBytes(view) + textLength(view);
    let copied = textBytes(view);
    let end = draft;
    for (let from = copied; end && from <= last;) {
      const outcome = find(regex, view, from);
      if (outcome == Outcome.Declined) return <i32>i;
      if (outcome == Outcome.Missing) break;
      end = append(end, limit, copied, at(slots, 0) - copied);
      for (let piece: usize = 0; piece < pieceCount; piece++) {
        end = append(end, limit, textBytes(pieces + (piece << 4)), textLength(pieces + (piece << 4)));
        const slot = piece + 1 < pieceCount ? at(groups, piece) << 1 : 0;
        if (piece + 1 < pieceCount && at(slots, slot))
          end = append(end, limit, at(slots, slot), at(slots, slot + 1) - at(slots, slot));
      }
      copied = at(slots, 1);
      if (!isGlobal) break;
      from = copied > at(slots, 0) ? copied : copied + (copied < last ? characterBytes(load<u8>(copied)) : 1);
    }
    end = append(end, limit, copied, last - copied);
    if (!end) return <i32>i;
    writeView(out + (i << 4), draft, end - draft);
    keepText(out + (i << 4), arena);
  }
  return <i32>count;
}
