// The 22 questions of TPC-H (clause 2.4), with tables in no helpful order and subqueries left nested.
import { VALIDATION_CONSTANTS } from './constants.js';

const NET = 'l_extendedprice * (1 - l_discount)';
const strings = (values) => values.map((value) => `'${value}'`).join(', ');
const within = (column, from, length) =>
  `${column} >= DATE '${from}' AND ${column} < DATE '${from}' + INTERVAL '${length}'`;

const QUERIES = {
  1: ({ days }) => `
    SELECT l_returnflag, l_linestatus, sum(l_quantity) AS quantity, sum(l_extendedprice) AS gross, sum(${NET}) AS net,
      sum(${NET} * (1 + l_tax)) AS charged, avg(l_quantity) AS mean_quantity, avg(l_extendedprice) AS mean_price,
      avg(l_discount) AS mean_discount, count(*) AS lines
    FROM lineitem WHERE l_shipdate <= DATE '1998-12-01' - INTERVAL '${days} days'
    GROUP BY 1, 2 ORDER BY 1, 2`,

  2: ({ size, metal, region }) => {
    const offers = `p_partkey = ps_partkey AND s_suppkey = ps_suppkey AND s_nationkey = n_nationkey
      AND n_regionkey = r_regionkey AND r_name = '${region}'`;
    return `
    SELECT s_acctbal, s_name, n_name, p_partkey, p_mfgr, s_address, s_phone, s_comment
    FROM part, supplier, partsupp, nation, region
    WHERE ${offers} AND p_size = ${size} AND p_type LIKE '%${metal}'
      AND ps_supplycost = (SELECT min(ps_supplycost) FROM partsupp, supplier, nation, region WHERE ${offers})
    ORDER BY 1 DESC, 3, 2, 4 LIMIT 100`;
  },

  3: ({ segment, day }) => `
    SELECT l_orderkey, sum(${NET}) AS revenue, o_orderdate, o_shippriority
    FROM customer, orders, lineitem
    WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey
      AND c_mktsegment = '${segment}' AND o_orderdate < DATE '${day}' AND l_shipdate > DATE '${day}'
    GROUP BY 1, 3, 4 ORDER BY 2 DESC, 3 LIMIT 10`,

  4: ({ from }) => `
    SELECT o_orderpriority, count(*) AS late_orders FROM orders
    WHERE ${within('o_orderdate', from, '3 months')}
      AND EXISTS (SELECT * FROM lineitem WHERE l_orderkey = o_orderkey AND l_commitdate < l_receiptdate)
    GROUP BY 1 ORDER BY 1`,

  5: ({ region, from }) => `
    SELECT n_name, sum(${NET}) AS revenue
    FROM customer, orders, lineitem, supplier, nation, region
    WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND l_suppkey = s_suppkey AND c_nationkey = s_nationkey
      AND s_nationkey = n_nationkey AND n_regionkey = r_regionkey
      AND r_name = '${region}' AND ${within('o_orderdate', from, '1 year')}
    GROUP BY 1 ORDER BY 2 DESC`,

  6: ({ from, discount, quantity }) => `
    SELECT sum(l_extendedprice * l_discount) AS forgone FROM lineitem
    WHERE ${within('l_shipdate', from, '1 year')}
      AND l_discount BETWEEN ${discount} - 0.01 AND ${discount} + 0.01 AND l_quantity < ${quantity}`,

  7: ({ nations: [a, b] }) => `
    SELECT seller.n_name AS exporter, buyer.n_name AS importer, extract(year FROM l_shipdate) AS ship_year,
      sum(${NET}) AS revenue
    FROM supplier, lineitem, orders, customer, nation seller, nation buyer
    WHERE s_suppkey = l_suppkey AND o_orderkey = l_orderkey AND c_custkey = o_custkey
      AND s_nationkey = seller.n_nationkey AND c_nationkey = buyer.n_nationkey
      AND (seller.n_name = '${a}' AND buyer.n_name = '${b}' OR seller.n_name = '${b}' AND buyer.n_name = '${a}')
      AND l_shipdate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31'
    GROUP BY 1, 2, 3 ORDER BY 1, 2, 3`,

  8: ({ nation, region, type }) => `
    SELECT extract(year FROM o_orderdate) AS order_year,
      sum(CASE WHEN seller.n_name = '${nation}' THEN ${NET} ELSE 0 END) / sum(${NET}) AS market_share
    FROM part, supplier, lineitem, orders, customer, nation buyer, nation seller, region
    WHERE p_partkey = l_partkey AND s_suppkey = l_suppkey AND l_orderkey = o_orderkey AND o_custkey = c_custkey
      AND c_nationkey = buyer.n_nationkey AND buyer.n_regionkey = r_regionkey AND s_nationkey = seller.n_nationkey
      AND r_name = '${region}' AND p_type = '${type}' AND o_orderdate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31'
    GROUP BY 1 ORDER BY 1`,

  9: ({ colour }) => `
    SELECT n_name, extract(year FROM o_orderdate) AS order_year, sum(${NET} - ps_supplycost * l_quantity) AS profit
    FROM part, supplier, lineitem, partsupp, orders, nation
    WHERE s_suppkey = l_suppkey AND ps_suppkey = l_suppkey AND ps_partkey = l_partkey AND p_partkey = l_partkey
      AND o_orderkey = l_orderkey AND s_nationkey = n_nationkey AND p_name LIKE '%${colour}%'
    GROUP BY 1, 2 ORDER BY 1, 2 DESC`,

  10: ({ from }) => `
    SELECT c_custkey, c_name, sum(${NET}) AS lost, c_acctbal, n_name, c_address, c_phone, c_comment
    FROM customer, orders, lineitem, nation
    WHERE c_custkey = o_custkey AND l_orderkey = o_orderkey AND c_nationkey = n_nationkey
      AND ${within('o_orderdate', from, '3 months')} AND l_returnflag = 'R'
    GROUP BY 1, 2, 4, 5, 6, 7, 8 ORDER BY 3 DESC LIMIT 20`,

  11: ({ nation }, scale) => {
    const worth = 'sum(ps_supplycost * ps_availqty)';
    const stock = `partsupp, supplier, nation
      WHERE ps_suppkey = s_suppkey AND s_nationkey = n_nationkey AND n_name = '${nation}'`;
    return `
    SELECT ps_partkey, ${worth} AS worth FROM ${stock}
    GROUP BY 1 HAVING ${worth} > (SELECT ${worth} * ${(0.0001 / scale).toFixed(10)} FROM ${stock})
    ORDER BY 2 DESC, 1`;
  },

  12: ({ modes, from }) => `
    SELECT l_shipmode,
      sum(CASE WHEN o_orderpriority = '1-URGENT' OR o_orderpriority = '2-HIGH' THEN 1 ELSE 0 END) AS pressing,
      sum(CASE WHEN o_orderpriority <> '1-URGENT' AND o_orderpriority <> '2-HIGH' THEN 1 ELSE 0 END) AS ordinary
    FROM orders, lineitem
    WHERE o_orderkey = l_orderkey AND l_shipmode IN (${strings(modes)})
      AND l_commitdate < l_receiptdate AND l_shipdate < l_commitdate AND ${within('l_receiptdate', from, '1 year')}
    GROUP BY 1 ORDER BY 1`,

  13: ({ adjective, noun }) => `
    SELECT placed, count(*) AS customers
    FROM (
      SELECT count(o_orderkey) AS placed
      FROM customer LEFT JOIN orders ON c_custkey = o_custkey AND o_comment NOT LIKE '%${adjective}%${noun}%'
      GROUP BY c_custkey
    ) per_customer
    GROUP BY 1 ORDER BY 2 DESC, 1 DESC`,

  14: ({ from }) => `
    SELECT 100.00 * sum(CASE WHEN p_type LIKE 'PROMO%' THEN ${NET} ELSE 0 END) / sum(${NET}) AS promoted_percent
    FROM lineitem, part WHERE l_partkey = p_partkey AND ${within('l_shipdate', from, '1 month')}`,

  15: ({ from }) => `
    WITH sales AS (
      SELECT l_suppkey, sum(${NET}) AS revenue FROM lineitem WHERE ${within('l_shipdate', from, '3 months')} GROUP BY 1
    )
    SELECT s_suppkey, s_name, s_address, s_phone, revenue FROM supplier, sales
    WHERE s_suppkey = l_suppkey AND revenue = (SELECT max(revenue) FROM sales)
    ORDER BY 1`,

  16: ({ brand, type, sizes }) => `
    SELECT p_brand, p_type, p_size, count(DISTINCT ps_suppkey) AS suppliers FROM partsupp, part
    WHERE p_partkey = ps_partkey AND p_brand <> '${brand}' AND p_type NOT LIKE '${type}%' AND p_size IN (${sizes})
      AND ps_suppkey NOT IN (SELECT s_suppkey FROM supplier WHERE s_comment LIKE '%Customer%Complaints%')
    GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3`,

  17: ({ brand, container }) => `
    SELECT sum(l_extendedprice) / 7.0 AS yearly FROM lineitem, part
    WHERE p_partkey = l_partkey AND p_brand = '${brand}' AND p_container = '${container}'
      AND l_quantity < (SELECT 0.2 * avg(l_quantity) FROM lineitem WHERE l_partkey = p_partkey)`,

  18: ({ quantity }) => `
    SELECT c_name, c_custkey, o_orderkey, o_orderdate, o_totalprice, sum(l_quantity) AS quantity
    FROM customer, orders, lineitem
    WHERE c_custkey = o_custkey AND o_orderkey = l_orderkey
      AND o_orderkey IN (SELECT l_orderkey FROM lineitem GROUP BY 1 HAVING sum(l_quantity) > ${quantity})
    GROUP BY 1, 2, 3, 4, 5 ORDER BY 5 DESC, 4 LIMIT 100`,

  19: ({ brands, quantities }) => {
    const containers = [
      ['SM CASE', 'SM BOX', 'SM PACK', 'SM PKG'],
      ['MED BAG', 'MED BOX', 'MED PKG', 'MED PACK'],
      ['LG CASE', 'LG BOX', 'LG PACK', 'LG PKG'],
    ];
    const kinds = containers.map(
      (kind, i) => `(p_partkey = l_partkey AND p_brand = '${brands[i]}' AND p_container IN (${strings(kind)})
        AND l_quantity >= ${quantities[i]} AND l_quantity <= ${quantities[i]} + 10 AND p_size BETWEEN 1 AND ${5 * (i + 1)}
        AND l_shipmode IN ('AIR', 'AIR REG') AND l_shipinstruct = 'DELIVER IN PERSON')`,
    );
    return `
    SELECT sum(${NET}) AS revenue FROM lineitem, part
    WHERE ${kinds.join('\n      OR ')}`;
  },

  20: ({ colour, from, nation }) => `
    SELECT s_name, s_address FROM supplier, nation
    WHERE s_nationkey = n_nationkey AND n_name = '${nation}' AND s_suppkey IN (
      SELECT ps_suppkey FROM partsupp
      WHERE ps_partkey IN (SELECT p_partkey FROM part WHERE p_name LIKE '${colour}%') AND ps_availqty > (
        SELECT 0.5 * sum(l_quantity) FROM lineitem
        WHERE l_partkey = ps_partkey AND l_suppkey = ps_suppkey AND ${within('l_shipdate', from, '1 year')}))
    ORDER BY 1`,

  21: ({ nation }) => {
    const others =
      'SELECT * FROM lineitem other WHERE other.l_orderkey = own.l_orderkey AND other.l_suppkey <> own.l_suppkey';
    return `
    SELECT s_name, count(*) AS delays FROM supplier, lineitem own, orders, nation
    WHERE s_suppkey = l_suppkey AND o_orderkey = l_orderkey AND s_nationkey = n_nationkey
      AND n_name = '${nation}' AND o_orderstatus = 'F' AND l_receiptdate > l_commitdate
      AND EXISTS (${others})
      AND NOT EXISTS (${others} AND other.l_receiptdate > other.l_commitdate)
    GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 100`;
  },

  22: ({ codes }) => {
    const code = 'substring(c_phone FROM 1 FOR 2)';
    return `
    SELECT ${code} AS country_code, count(*) AS customers, sum(c_acctbal) AS balance FROM customer
    WHERE ${code} IN (${strings(codes)})
      AND c_acctbal > (SELECT avg(c_acctbal) FROM customer WHERE c_acctbal > 0.00 AND ${code} IN (${strings(codes)}))
      AND NOT EXISTS (SELECT * FROM orders WHERE o_custkey = c_custkey)
    GROUP BY 1 ORDER BY 1`;
  },
};

/** A list of { name, sql }. */
export function tpchQueries(scale, constants = VALIDATION_CONSTANTS) {
  return Object.entries(QUERIES).map(([number, text]) => ({
    name: `q${number.padStart(2, '0')}`,
    sql: text(constants[number], scale).trim(),
  }));
}
