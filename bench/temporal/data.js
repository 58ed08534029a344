// The tables of the temporal benchmark. Each has the columns k, s, e, v and w.
import { mkdtempSync, appendFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../random.js';

const ROWS_PER_WRITE = 100_000;

/** The thesis's SYNTH: one group without gaps, values from 1 to 1,000 and durations from 1 to 40. Its variants overlap, or wander. */
export async function loadSynth(engines, count, { overlapping = false, wandering = false } = {}) {
  const random = new Random(1);
  const folder = mkdtempSync(join(tmpdir(), 'pleat-'));
  const path = join(folder, 'synth.csv');
  let [end, level] = [0, 0];
  const line = () => {
    const start = overlapping ? random.between(0, 2 * count) : end;
    end = start + random.between(1, 40);
    level = (wandering ? level - 500 : 0) + random.between(1, 1000);
    return `0,${start},${end},${level},${random.between(1, 1000)}\n`;
  };
  for (let left = count; left > 0; left -= ROWS_PER_WRITE)
    appendFileSync(path, Array.from({ length: Math.min(left, ROWS_PER_WRITE) }, line).join(''));
  for (const engine of engines) {
    await engine.run(`CREATE OR REPLACE TABLE t (k INTEGER, s INTEGER, e INTEGER, v INTEGER, w INTEGER);
      COPY t FROM '${path}' (HEADER false)`);
  }
  rmSync(folder, { recursive: true });
}

/** The salaries of the employees sample, with days as numbers. Each copy has employees and salaries of its own. */
export async function loadEmployees(engines, folder, copies = 1) {
  const file = (name) => `'${join(folder, `employees/${name}.csv.gz`).replaceAll("'", "''")}'`;
  const day = (column) => `(${column} - DATE '1970-01-01')::INTEGER`;
  for (const engine of engines) {
    await engine.run(`CREATE OR REPLACE TABLE t AS
      SELECT (emp_no + 500000 * copy)::INTEGER AS k, ${day('from_date')} AS s, ${day('to_date')} AS e,
        (salary + copy)::INTEGER AS v, department::INTEGER AS w
      FROM ${file('salaries')}
      JOIN (SELECT emp_no, min(substring(dept_no, 2)) AS department FROM ${file('dept_emp')} GROUP BY 1) USING (emp_no),
        (SELECT range AS copy FROM range(${copies}))
      ORDER BY k, s`);
  }
}
