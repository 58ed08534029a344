// The engines under comparison, behind one interface. `run` gives a function that makes the rows, so that the
// clock stops when the engine holds the whole result, and before any of it becomes JavaScript values.
import { createRequire } from 'node:module';
import { connect } from '../dist/index.js';

const require = createRequire(import.meta.url);

export async function openPleat(path) {
  const db = await connect(path);
  return {
    name: 'Pleat',
    async run(sql, options) {
      const result = await db.query(sql, [], options);
      return () => result.arrays();
    },
    memoryUsed: () => db.memoryUsed,
    close: () => db.close(),
  };
}

export async function openDuckDb(path = ':memory:') {
  const { DuckDBDateValue, DuckDBDecimalValue, DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(path, { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  const plain = (value) => {
    if (value instanceof DuckDBDecimalValue) return Number(String(value));
    if (value instanceof DuckDBDateValue) return String(value);
    return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  };
  return {
    name: 'DuckDB',
    async run(sql) {
      const result = await connection.run(sql);
      return async () => (await result.getRows()).map((row) => row.map(plain));
    },
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

function arrowValues(vector) {
  const type = String(vector.type);
  const plain = (value) => {
    if (type.startsWith('Decimal')) return Number(`${value}e-${vector.type.scale}`);
    if (type.startsWith('Date')) return new Date(value).toISOString().slice(0, 10);
    return typeof value === 'bigint' ? Number(value) : value;
  };
  return Array.from(vector, (value) => (value === null ? null : plain(value)));
}

/** The build with exception handling, which is the faster one. It has one thread. */
export async function openDuckDbWasm() {
  const duckdb = require('@duckdb/duckdb-wasm/blocking');
  const bundle = (name) => ({ mainModule: require.resolve(`@duckdb/duckdb-wasm/dist/duckdb-${name}.wasm`) });
  const bundles = { mvp: bundle('mvp'), eh: bundle('eh') };
  const db = await duckdb.createDuckDB(bundles, new duckdb.VoidLogger(), duckdb.NODE_RUNTIME);
  await db.instantiate();
  const connection = db.connect();
  connection.query('SET autoinstall_known_extensions = false; SET autoload_known_extensions = false');
  return {
    name: 'DuckDB-wasm',
    run(sql) {
      const table = connection.query(sql);
      return () => {
        const columns = Array.from({ length: table.numCols }, (_, i) => arrowValues(table.getChildAt(i)));
        return Array.from({ length: table.numRows }, (_, row) => columns.map((values) => values[row]));
      };
    },
    close: () => connection.close(),
  };
}
