// A year of made-up hospital stays, with a flu wave, a quiet summer and a ward that opens in October.
import { Random } from '../bench/random.js';

function arrivalsOn(day) {
  const flu = 9 * Math.exp(-(((day - 45) / 16) ** 2));
  return 8 + flu - (day > 190 && day < 240 ? 3.5 : 0) + (day > 274 ? 4 : 0);
}

/** Makes the table `stays (admitted, discharged)`. */
export async function createStays(db) {
  const random = new Random(1);
  const stays = Array.from({ length: 365 }, (_, day) =>
    Array.from(
      { length: Math.round(arrivalsOn(day) * (0.6 + 0.8 * random.next())) },
      () => `(${day}, ${random.between(1, 12)})`,
    ),
  );
  await db.exec(`CREATE TABLE stays AS
    SELECT DATE '2025-01-01' + day AS admitted, admitted + nights AS discharged FROM (VALUES ${stays.flat()}) v(day, nights)`);
}
