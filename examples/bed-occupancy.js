// How many beds were taken, in the few rows that lose the least: `node examples/bed-occupancy.js [ROWS]`.
import { connect, PleatError } from 'pleatdb';
import { createStays } from './made-up-stays.js';

const [size = '12'] = process.argv.slice(2);
const db = await connect();
try {
  await createStays(db);
  const instants = await db.query(
    'SELECT period_start, period_end, count(*) FROM stays GROUP BY PERIOD(admitted, discharged)',
  );
  const { rows } = await db.query(
    `SELECT period_start, period_end, round(count(*), 1) AS beds, round(period_error) AS error
     FROM stays GROUP BY PERIOD(admitted, discharged) REDUCE TO ? ROWS ORDER BY period_start`,
    [size],
  );
  console.log(`The number of beds taken has ${instants.rowCount} rows. These ${rows.length} stay closest to them:`);
  console.table(rows);
} catch (error) {
  if (!(error instanceof PleatError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
await db.close();
