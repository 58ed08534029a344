// Rows with TPC-H's cardinalities, key relations and distributions (clause 4.2.3), at any scale.
// They are not dbgen's rows, so the specification's answers do not apply to them.
import { Random } from '../random.js';
import { commentSource } from './comments.js';
import * as domains from './domains.js';

const ADDRESS_CHARACTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789, ';
const SUPPLIERS_PER_PART = 4;

/** Days are counted from the first of 1992. */
const DATES = Array.from({ length: 2557 }, (_, day) => new Date(Date.UTC(1992, 0, 1 + day)).toISOString().slice(0, 10));
const TODAY = DATES.indexOf('1995-06-17');
const LAST_ORDER_DAY = DATES.length - 1 - 151;

const numbered = (label, number) => `${label}#${String(number).padStart(9, '0')}`;
const money = (cents) => (cents / 100).toFixed(2);
const retailCents = (part) => 90_000 + (Math.floor(part / 10) % 20_001) + 100 * (part % 1000);

function party(random, label, key) {
  const nation = random.between(0, 24);
  const address = Array.from({ length: random.between(10, 40) }, () => random.pick(ADDRESS_CHARACTERS)).join('');
  const phone = [nation + 10, random.between(100, 999), random.between(100, 999), random.between(1000, 9999)];
  return [key, numbered(label, key), address, nation, phone.join('-'), money(random.between(-99_999, 999_999))];
}

/** One supplier in 2,000 has a complaint in its comment, and as many a recommendation. */
function supplierComment(random, comment) {
  if (!random.chance(0.001)) return comment;
  const gap = comment.slice(0, random.between(0, comment.length - 19));
  const remark = `Customer ${gap}${random.pick(['Complaints', 'Recommends'])}`;
  return comment.slice(remark.length) + remark;
}

/** Calls `emit(table, fields)` for every row. */
export function generateRows(scale, seed, emit) {
  const random = new Random(seed);
  const commentOf = commentSource(random);
  const comment = (least, greatest) => commentOf(random, least, greatest);
  const scaled = (rows, least = 1) => Math.max(Math.round(rows * scale), least);
  const [suppliers, parts, customers] = [scaled(10_000, SUPPLIERS_PER_PART), scaled(200_000), scaled(150_000)];
  const supplierOf = (part, i) =>
    ((part + i * (Math.floor(suppliers / SUPPLIERS_PER_PART) + Math.floor((part - 1) / suppliers))) % suppliers) + 1;
  const compound = (lists) => lists.map((list) => random.pick(list)).join(' ');

  for (const [key, name] of domains.REGIONS.entries()) emit('region', [key, name, comment(31, 115)]);
  for (const [key, { name, region }] of domains.NATIONS.entries())
    emit('nation', [key, name, region, comment(31, 114)]);
  for (let key = 1; key <= suppliers; key++)
    emit('supplier', [...party(random, 'Supplier', key), supplierComment(random, comment(25, 100))]);
  for (let key = 1; key <= customers; key++)
    emit('customer', [...party(random, 'Customer', key), random.pick(domains.SEGMENTS), comment(29, 116)]);

  for (let key = 1; key <= parts; key++) {
    const maker = random.between(1, 5);
    emit('part', [
      ...[key, random.pickDistinct(domains.COLOURS, 5).join(' '), `Manufacturer#${maker}`],
      ...[`Brand#${maker}${random.between(1, 5)}`, compound(domains.TYPE_PARTS), random.between(1, 50)],
      ...[compound(domains.CONTAINER_PARTS), money(retailCents(key)), comment(5, 22)],
    ]);
    for (let i = 0; i < SUPPLIERS_PER_PART; i++) {
      const cost = money(random.between(100, 100_000));
      emit('partsupp', [key, supplierOf(key, i), random.between(1, 9999), cost, comment(49, 198)]);
    }
  }

  function emitLine(order, number, orderDay) {
    const part = random.between(1, parts);
    const [quantity, discount, tax] = [random.between(1, 50), random.between(0, 10), random.between(0, 8)];
    const cents = quantity * retailCents(part);
    const shipped = orderDay + random.between(1, 121);
    const received = shipped + random.between(1, 30);
    emit('lineitem', [
      ...[order, part, supplierOf(part, random.between(0, SUPPLIERS_PER_PART - 1)), number, quantity],
      ...[money(cents), money(discount), money(tax), received <= TODAY ? random.pick('RA') : 'N'],
      ...[shipped > TODAY ? 'O' : 'F', DATES[shipped], DATES[orderDay + random.between(30, 90)], DATES[received]],
      ...[random.pick(domains.INSTRUCTIONS), random.pick(domains.MODES), comment(10, 43)],
    ]);
    return { isOpen: shipped > TODAY, charge: Math.floor((cents * (100 - discount) * (100 + tax)) / 10_000) };
  }

  for (let n = 1; n <= scaled(1_500_000); n++) {
    // Eight of every 32 order keys are used, and every third customer orders nothing.
    const key = Math.floor(n / 8) * 32 + (n % 8);
    let customer;
    do customer = random.between(1, customers);
    while (customer % 3 === 0);
    const day = random.between(0, LAST_ORDER_DAY);
    const lines = Array.from({ length: random.between(1, 7) }, (_, i) => emitLine(key, i + 1, day));
    const open = lines.filter(({ isOpen }) => isOpen).length;
    emit('orders', [
      ...[key, customer, open === 0 ? 'F' : open === lines.length ? 'O' : 'P'],
      ...[money(lines.reduce((sum, { charge }) => sum + charge, 0)), DATES[day], random.pick(domains.PRIORITIES)],
      ...[numbered('Clerk', random.between(1, scaled(1000, 1000))), 0, comment(19, 78)],
    ]);
  }
}
