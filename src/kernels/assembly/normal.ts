// The standard normal distribution, with a relative error near 1e-13 also far out in the lower tail.
import { NO_ROW } from './abi';
import { isValid } from './scalars';

const SERIES_LIMIT: f64 = 2.5;
const FRACTION_TERMS = 100;

function density(z: f64): f64 {
  return Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);
}

/** A power series near 0, and Laplace's continued fraction in the tails. */
function shareBelow(z: f64): f64 {
  const distance = abs<f64>(z);
  if (distance < SERIES_LIMIT) {
    let sum = z;
    for (let term = z, odd: f64 = 3; abs<f64>(term) > 1e-17 * distance; odd += 2) {
      term *= (z * z) / odd;
      sum += term;
    }
    return 0.5 + sum * density(z);
  }
  let fraction = distance;
  for (let k = FRACTION_TERMS; k > 0; k--) fraction = distance + <f64>k / fraction;
  const tail = density(z) / fraction;
  return z < 0 ? tail : 1 - tail;
}

/** Newton's method on the logarithm, which is concave, so that it converges from below. */
function lowerQuantile(share: f64): f64 {
  if (share == 0.5) return 0;
  let z = max<f64>(-Math.sqrt(-2 * Math.log(share)), -38.4);
  for (let round = 0; round < 20; round++) {
    const below = shareBelow(z);
    const step = (Math.log(share / below) * below) / density(z);
    if (!isFinite(step)) break;
    z += step;
    if (abs<f64>(step) < 1e-10) break;
  }
  return z;
}

export function normalShares(values: usize, count: usize, out: usize): void {
  for (let i: usize = 0; i < count << 3; i += 8) store<f64>(out + i, shareBelow(load<f64>(values + i)));
}

/** Returns the first row that is not strictly between 0 and 1. */
export function normalQuantiles(shares: usize, validity: usize, count: usize, out: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const share = isValid(validity, i) ? load<f64>(shares + (i << 3)) : 0.5;
    if (!(share > 0 && share < 1)) return <i32>i;
    store<f64>(out + (i << 3), share > 0.5 ? -lowerQuantile(1 - share) : lowerQuantile(share));
  }
  return NO_ROW;
}
