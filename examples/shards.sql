-- A made-up shop for docs/shards.md: pleat shop.pleat -f examples/shards.sql
CREATE TABLE orders AS
SELECT range AS id, abs(hash(range)) % 500 AS customer, 'region ' || range % 7 AS region,
       DATE '2025-01-01' + range % 300 AS placed, DATE '2025-01-02' + range % 300 + abs(hash(-range)) % 9 AS delivered
FROM range(5000);

CREATE TABLE lines AS
SELECT range / 40 AS order_id, (abs(hash(range)) % 40) * (abs(hash(-range)) % 40) / 8 AS item,
       (range % 997 * 0.25)::DECIMAL(8,2) AS price
FROM range(200000);

CREATE VIEW baskets AS SELECT DISTINCT order_id, item FROM lines;
CREATE VIEW all_baskets AS FROM baskets;
CREATE VIEW deliveries AS SELECT region, placed, delivered FROM orders;

-- Its groups span the shards, so each gives partial aggregates.
CREATE VIEW revenue AS
SELECT region, count(*) AS lines, sum(price) AS total, avg(price) AS mean, max(placed) AS latest
FROM orders JOIN lines ON id = order_id GROUP BY region;

-- Join-project: each shard has the pairs of its own first items, from a copy of the other side.
CREATE VIEW pairs AS
SELECT a.item AS first, b.item AS second, count(*) AS orders
FROM baskets a JOIN all_baskets b ON a.order_id = b.order_id AND a.item < b.item
GROUP BY 1, 2 HAVING count(*) >= 50;

-- Temporal aggregation: each shard has the timelines of its own regions.
CREATE VIEW in_transit AS
SELECT region, period_start, period_end, count(*) AS orders FROM deliveries GROUP BY region, PERIOD(placed, delivered);
