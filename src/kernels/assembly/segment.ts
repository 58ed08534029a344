// Finding the parts of a segment from its header.
import { SegmentField } from './abi';

// @inline
export function header(segment: usize, field: i32): usize {
  return load<usize>(segment + <usize>field);
}

// @inline
export function setHeader(segment: usize, field: i32, value: usize): void {
  store<usize>(segment + <usize>field, value);
}

/** The address of the validity bitmap, the string offsets or the string bytes. */
// @inline
export function part(segment: usize, field: i32): usize {
  return segment + header(segment, field);
}

// @inline
export function segmentWidth(segment: usize): usize {
  return header(segment, SegmentField.Width);
}

// @inline
export function segmentValues(segment: usize, row: usize): usize {
  return segment + SegmentField.Data + row * segmentWidth(segment);
}
