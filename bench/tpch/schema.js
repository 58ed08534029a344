// The tables of TPC-H. Each column is written without its table's prefix.
const MONEY = 'DECIMAL(15,2)';
const [KEY, DATE] = ['INTEGER', 'DATE'];
const text = (length) => `VARCHAR(${length})`;

const party = { name: text(25), address: text(40), nationkey: KEY, phone: text(15), acctbal: MONEY };

const DEFINITIONS = {
  region: ['r', { regionkey: KEY, name: text(25), comment: text(152) }],
  nation: ['n', { nationkey: KEY, name: text(25), regionkey: KEY, comment: text(152) }],
  supplier: ['s', { suppkey: KEY, ...party, comment: text(101) }],
  customer: ['c', { custkey: KEY, ...party, mktsegment: text(10), comment: text(117) }],
  part: [
    'p',
    {
      ...{ partkey: KEY, name: text(55), mfgr: text(25), brand: text(10), type: text(25), size: 'INTEGER' },
      ...{ container: text(10), retailprice: MONEY, comment: text(23) },
    },
  ],
  partsupp: ['ps', { partkey: KEY, suppkey: KEY, availqty: 'INTEGER', supplycost: MONEY, comment: text(199) }],
  orders: [
    'o',
    {
      ...{ orderkey: KEY, custkey: KEY, orderstatus: text(1), totalprice: MONEY, orderdate: DATE },
      ...{ orderpriority: text(15), clerk: text(15), shippriority: 'INTEGER', comment: text(79) },
    },
  ],
  lineitem: [
    'l',
    {
      ...{ orderkey: KEY, partkey: KEY, suppkey: KEY, linenumber: 'INTEGER', quantity: MONEY, extendedprice: MONEY },
      ...{ discount: MONEY, tax: MONEY, returnflag: text(1), linestatus: text(1), shipdate: DATE, commitdate: DATE },
      ...{ receiptdate: DATE, shipinstruct: text(25), shipmode: text(10), comment: text(44) },
    },
  ],
};

/** For each table, its columns as { name, type }. */
export const TABLES = Object.fromEntries(
  Object.entries(DEFINITIONS).map(([table, [prefix, columns]]) => [
    table,
    Object.entries(columns).map(([name, type]) => ({ name: `${prefix}_${name}`, type })),
  ]),
);

/** Statements that create the tables and fill them from the files that `pathOf` names. */
export function loadStatements(pathOf) {
  return Object.entries(TABLES).flatMap(([table, columns]) => [
    `CREATE TABLE ${table} (${columns.map(({ name, type }) => `${name} ${type} NOT NULL`).join(', ')})`,
    `COPY ${table} FROM '${pathOf(table).replaceAll("'", "''")}' (DELIMITER '|', HEADER false)`,
  ]);
}
