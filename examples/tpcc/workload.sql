-- The five transactions of TPC-C 5, clauses 2.4 to 2.8, under the assumptions of Amossen's thesis, section 7.5.2: every
-- statement runs equally often, and touches one row, or ten where it aggregates or runs in a loop.
-- npx pleat advise examples/tpcc/schema.sql examples/tpcc/workload.sql --sites 3

-- transaction: new_order, frequency: 1
SELECT w_tax FROM warehouse WHERE w_id = :w;
SELECT d_tax, d_next_o_id FROM district WHERE d_w_id = :w AND d_id = :d;
UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE d_w_id = :w AND d_id = :d;
SELECT c_discount, c_last, c_credit FROM customer WHERE c_w_id = :w AND c_d_id = :d AND c_id = :c;
INSERT INTO orders VALUES (:o, :d, :w, :c, now(), NULL, :lines, :all_local);
INSERT INTO new_order VALUES (:o, :d, :w);
-- rows: 10
SELECT i_price, i_name, i_data FROM item WHERE i_id = :i;
-- rows: 10
SELECT s_quantity, s_data, s_dist_01, s_dist_02, s_dist_03, s_dist_04, s_dist_05,
  s_dist_06, s_dist_07, s_dist_08, s_dist_09, s_dist_10
FROM stock WHERE s_w_id = :supplier AND s_i_id = :i;
-- rows: 10
UPDATE stock
SET s_quantity = :left, s_ytd = s_ytd + :quantity, s_order_cnt = s_order_cnt + 1, s_remote_cnt = s_remote_cnt + :remote
WHERE s_w_id = :supplier AND s_i_id = :i;
-- rows: 10
INSERT INTO order_line VALUES (:o, :d, :w, :line, :i, :supplier, NULL, :quantity, :amount, :dist);

-- transaction: payment, frequency: 1
SELECT w_name, w_street_1, w_street_2, w_city, w_state, w_zip FROM warehouse WHERE w_id = :w;
UPDATE warehouse SET w_ytd = w_ytd + :amount WHERE w_id = :w;
SELECT d_name, d_street_1, d_street_2, d_city, d_state, d_zip FROM district WHERE d_w_id = :w AND d_id = :d;
UPDATE district SET d_ytd = d_ytd + :amount WHERE d_w_id = :w AND d_id = :d;
-- The customer, by last name or by number.
-- rows: 10
SELECT c_id, c_first, c_middle, c_street_1, c_street_2, c_city, c_state, c_zip, c_phone, c_since,
  c_credit, c_credit_lim, c_discount, c_balance
FROM customer WHERE c_w_id = :cw AND c_d_id = :cd AND c_last = :last ORDER BY c_first;
SELECT c_first, c_middle, c_last, c_street_1, c_street_2, c_city, c_state, c_zip, c_phone, c_since,
  c_credit, c_credit_lim, c_discount, c_balance
FROM customer WHERE c_w_id = :cw AND c_d_id = :cd AND c_id = :c;
UPDATE customer
SET c_balance = c_balance - :amount, c_ytd_payment = c_ytd_payment + :amount, c_payment_cnt = c_payment_cnt + 1
WHERE c_w_id = :cw AND c_d_id = :cd AND c_id = :c;
-- For bad credit.
UPDATE customer SET c_data = left(:note || c_data, 500) WHERE c_w_id = :cw AND c_d_id = :cd AND c_id = :c;
INSERT INTO history VALUES (:c, :cd, :cw, :d, :w, now(), :amount, :names);

-- transaction: order_status, frequency: 1
-- rows: 10
SELECT c_id, c_first, c_middle, c_balance FROM customer
WHERE c_w_id = :w AND c_d_id = :d AND c_last = :last ORDER BY c_first;
SELECT c_first, c_middle, c_last, c_balance FROM customer WHERE c_w_id = :w AND c_d_id = :d AND c_id = :c;
SELECT o_id, o_entry_d, o_carrier_id FROM orders
WHERE o_w_id = :w AND o_d_id = :d AND o_c_id = :c ORDER BY o_id DESC LIMIT 1;
-- rows: 10
SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d FROM order_line
WHERE ol_w_id = :w AND ol_d_id = :d AND ol_o_id = :o;

-- transaction: delivery, frequency: 1
-- Each statement runs for ten districts.
-- rows: 10
SELECT min(no_o_id) FROM new_order WHERE no_w_id = :w AND no_d_id = :d;
-- rows: 10
DELETE FROM new_order WHERE no_w_id = :w AND no_d_id = :d AND no_o_id = :o;
-- rows: 10
UPDATE orders SET o_carrier_id = :carrier WHERE o_w_id = :w AND o_d_id = :d AND o_id = :o RETURNING o_c_id;
-- rows: 10
UPDATE order_line SET ol_delivery_d = now() WHERE ol_w_id = :w AND ol_d_id = :d AND ol_o_id = :o;
-- rows: 10
SELECT sum(ol_amount) FROM order_line WHERE ol_w_id = :w AND ol_d_id = :d AND ol_o_id = :o;
-- rows: 10
UPDATE customer SET c_balance = c_balance + :total, c_delivery_cnt = c_delivery_cnt + 1
WHERE c_w_id = :w AND c_d_id = :d AND c_id = :c;

-- transaction: stock_level, frequency: 1
SELECT d_next_o_id FROM district WHERE d_w_id = :w AND d_id = :d;
-- rows: 10
SELECT count(DISTINCT s_i_id) FROM order_line JOIN stock ON s_w_id = ol_w_id AND s_i_id = ol_i_id
WHERE ol_w_id = :w AND ol_d_id = :d AND ol_o_id BETWEEN :next - 20 AND :next - 1 AND s_quantity < :threshold;
