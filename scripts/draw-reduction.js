// Draws the picture of docs/temporal.md from the results of its queries: `node scripts/draw-reduction.js > docs/reduction.svg`.
import { connect } from '../dist/index.js';
import { createStays } from '../examples/made-up-stays.js';

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 300, 44, 12, 36, 28];
const [GREY, RED, INK, RULE] = ['#8d99a6', '#c9372c', '#24292f', '#e3e6ea'];
const BEDS_PER_RULE = 25;

const db = await connect();
await createStays(db);
const query = async (reduce) =>
  (
    await db.query(
      `SELECT period_start, period_end, count(*) FROM stays GROUP BY PERIOD(admitted, discharged) ${reduce} ORDER BY 1`,
    )
  ).arrays();
const [instants, reduced] = [await query(''), await query('REDUCE TO 12 ROWS')];
await db.close();

const [first, last] = [Date.parse(instants[0][0]), Date.parse(instants.at(-1)[1])];
const rules = Math.ceil(Math.max(...instants.map(([, , beds]) => beds)) / BEDS_PER_RULE);
const x = (date) => (LEFT + ((Date.parse(date) - first) / (last - first)) * (WIDTH - LEFT - RIGHT)).toFixed(1);
const y = (beds) => (HEIGHT - BOTTOM - (beds / (rules * BEDS_PER_RULE)) * (HEIGHT - TOP - BOTTOM)).toFixed(1);
const line = (path, colour, width) => `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
const label = (left, baseline, text, anchor = 'start') =>
  `<text x="${left}" y="${baseline}" text-anchor="${anchor}">${text}</text>`;

const grid = Array.from({ length: rules + 1 }, (_, i) => i * BEDS_PER_RULE).flatMap((beds) => [
  line(`M${LEFT} ${y(beds)}H${WIDTH - RIGHT}`, RULE, 1),
  label(LEFT - 8, Number(y(beds)) + 4, beds, 'end'),
]);
const months = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'
  .split(' ')
  .map((name, i) => label(x(`2025-${String(i + 1).padStart(2, '0')}-16`), HEIGHT - 10, name, 'middle'));
const parts = [
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="${INK}">`,
  `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
  ...grid,
  ...months,
  line(`M${LEFT} ${y(0)}${instants.map(([, end, beds]) => `V${y(beds)}H${x(end)}`).join('')}`, GREY, 1),
  line(reduced.map(([start, end, beds]) => `M${x(start)} ${y(beds)}H${x(end)}`).join(''), RED, 3),
  line(`M${LEFT} 16h24`, GREY, 1),
  label(LEFT + 30, 20, `Beds taken, by PERIOD: ${instants.length} rows`),
  line(`M${LEFT + 260} 16h24`, RED, 3),
  label(LEFT + 290, 20, `REDUCE TO ${reduced.length} ROWS`),
  '</svg>',
];
console.log(parts.join('\n'));
