/** WGSL has no 64-bit type. Here one is a `vec2u` in two's complement, low word first, and arithmetic wraps. */
export const INT64 = /* wgsl */ `
  fn widen(a: i32) -> vec2u { return vec2u(u32(a), u32(a >> 31)); }

  fn add64(a: vec2u, b: vec2u) -> vec2u {
    let low = a.x + b.x;
    return vec2u(low, a.y + b.y + u32(low < a.x));
  }

  fn subtract64(a: vec2u, b: vec2u) -> vec2u { return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x)); }

  fn multiply64(a: vec2u, b: vec2u) -> vec2u {
    let x = vec2u(a.x & 0xffff, a.x >> 16);
    let y = vec2u(b.x & 0xffff, b.x >> 16);
    let middle = x.y * y.x + ((x.x * y.x) >> 16);
    let other = x.x * y.y + (middle & 0xffff);
    return vec2u(a.x * b.x, x.y * y.y + (middle >> 16) + (other >> 16) + a.x * b.y + a.y * b.x);
  }

  fn less64(a: vec2u, b: vec2u) -> bool { return select(i32(a.y) < i32(b.y), a.x < b.x, a.y == b.y); }`;
