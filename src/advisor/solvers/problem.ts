// An instance cut down to the choices that matter.
// One more copy of an attribute never lowers a cost or a load. So an attribute that is read lies exactly where its readers
// run, and those with the same readers are one unit: the thesis's reasonable cuts. A key also follows the rest of its table.
// Only a unit that nothing reads is free. Without replication, transactions that read one attribute are one block.
import { groupBy, sumOf } from '../../types/arrays.js';
import { defined } from '../../types/errors.js';
import { type Instance, type Layout, positionsById, type Query, tablesOf } from '../instance.js';
import type { Options } from '../options.js';

export interface Unit {
  readonly index: number;
  readonly attributes: readonly number[];
  readonly width: number;
  /** The unit that must be wherever this one is. */
  readonly key?: Unit;
  readonly readers: readonly number[];
  readonly isFree: boolean;
  /** For each copy: the bytes written, and the cost of sending it the writes of all blocks. */
  writes: number;
  transfer: number;
  readonly writers: Write[];
}

/** What a block pays, and saves, if a unit is on its site. */
export interface Touch {
  readonly unit: Unit;
  readonly isNeeded: boolean;
  read: number;
  transfer: number;
}

/** A query that pays its latency if one of its units has a copy on another site than its block. */
export interface Write {
  readonly index: number;
  readonly block: number;
  readonly latency: number;
  readonly units: readonly Unit[];
}

export interface Block {
  readonly index: number;
  readonly transactions: readonly number[];
  readonly touches: readonly Touch[];
  readonly writes: readonly Write[];
  /** The free units of each table that it touches. */
  readonly freeGroups: readonly (readonly Unit[])[];
}

export interface Problem {
  /** No more than can be of use. */
  readonly sites: number;
  readonly balance: number;
  /** The heaviest first. */
  readonly blocks: readonly Block[];
  readonly units: readonly Unit[];
  readonly writes: readonly Write[];
  /** The free units of each table that has some. */
  readonly freeGroups: readonly (readonly Unit[])[];
}

/** The site of each block, and of each unit that is free. */
export interface Choice {
  readonly blocks: ArrayLike<number>;
  readonly units: ArrayLike<number>;
}

/** For each attribute, the transactions or blocks with a query of this kind on it. Those of a whole table share them. */
function usersOf(instance: Instance, queries: readonly (readonly Query[])[], kind: Query['kind']): number[][] {
  const [positions, tables] = [positionsById(instance), tablesOf(instance)];
  const users = instance.attributes.map(() => new Set<number>());
  for (const table of instance.wholeTables ?? []) {
    const shared = new Set<number>();
    for (const i of defined(tables.get(table))) users[i] = shared;
  }
  for (const [user, own] of queries.entries()) {
    for (const query of own)
      if (query.kind === kind) for (const id of query.attributes) defined(users[defined(positions.get(id))]).add(user);
  }
  return users.map((set) => [...set]);
}

function blocksOf(instance: Instance, replication: boolean): number[][] {
  const { attributes, transactions, wholeTables } = instance;
  const leaders = transactions.map((_, t) => t);
  const leaderOf = (start: number): number => {
    let t = start;
    while (leaders[t] !== t) t = leaders[t] = defined(leaders[defined(leaders[t])]);
    return t;
  };
  const whole = new Set(wholeTables);
  const readers = replication
    ? []
    : usersOf(
        instance,
        transactions.map(({ queries }) => queries),
        'read',
      );
  for (const [i, [first = 0, ...others]] of readers.entries()) {
    const { key, table } = defined(attributes[i]);
    if (!key || whole.has(table)) for (const other of others) leaders[leaderOf(other)] = leaderOf(first);
  }
  const rowWidths = new Map(
    [...tablesOf(instance)].map(([table, members]) => [table, sumOf(members, (i) => defined(attributes[i]).width)]),
  );
  const bytesOf = ({ frequency, rows }: Query): number =>
    frequency * sumOf(Object.entries(rows), ([table, count]) => count * defined(rowWidths.get(table)));
  return [...groupBy(transactions.keys(), leaderOf).values()]
    .map((members) => ({ members, bytes: sumOf(members, (t) => sumOf(defined(transactions[t]).queries, bytesOf)) }))
    .sort((a, b) => b.bytes - a.bytes)
    .map(({ members }) => members);
}

function unitsOf(instance: Instance, queries: readonly (readonly Query[])[], splitsFree: boolean): Map<string, Unit[]> {
  const readers = usersOf(instance, queries, 'read');
  const writers = usersOf(
    instance,
    queries.flat().map((query) => [query]),
    'write',
  );
  const whole = new Set(instance.wholeTables);
  const tables = new Map<string, Unit[]>();
  let count = 0;
  for (const [table, members] of tablesOf(instance)) {
    const unitOf = (attributes: readonly number[], key: Unit | undefined, isHeld = false): Unit => {
      const own = [...new Set(attributes.flatMap((i) => defined(readers[i])))];
      const width = sumOf(attributes, (i) => defined(instance.attributes[i]).width);
      return {
        index: count++,
        attributes,
        width,
        key,
        readers: own,
        isFree: own.length === 0 && !isHeld,
        writes: 0,
        transfer: 0,
        writers: [],
      };
    };
    const isKey = (i: number): boolean => whole.has(table) || defined(instance.attributes[i]).key === true;
    const [keys, others] = [members.filter(isKey), members.filter((i) => !isKey(i))];
    const key = keys.length > 0 ? unitOf(keys, undefined, others.length > 0) : undefined;
    const cutOf = (i: number): string =>
      defined(readers[i]).join() || (splitsFree ? `only ${i}` : `written by ${defined(writers[i]).join()}`);
    tables.set(table, [
      ...(key ? [key] : []),
      ...[...groupBy(others, cutOf).values()].map((attributes) => unitOf(attributes, key)),
    ]);
  }
  return tables;
}

/**
 * Free attributes with the same writers have the same best site, unless spreading them balances the load. So an optimum of
 * the problem is one of the instance if `splitsFree` is true or the balance is 0.
 */
export function problemOf(instance: Instance, options: Options, splitsFree: boolean): Problem {
  const members = blocksOf(instance, options.replication);
  const queries = members.map((own) => own.flatMap((t) => defined(instance.transactions[t]).queries));
  const tables = unitsOf(instance, queries, splitsFree);
  const units = [...tables.values()].flat();
  const unitAt = new Map(units.flatMap((unit) => unit.attributes.map((i) => [i, unit] as const)));
  const free = new Map([...tables].map(([table, own]) => [table, own.filter(({ isFree }) => isFree)]));
  const freeGroupsOf = (names: Iterable<string>): Unit[][] =>
    [...names].map((table) => defined(free.get(table))).filter((group) => group.length > 0);
  const positions = positionsById(instance);
  const writes: Write[] = [];

  const blocks = queries.map((own, index): Block => {
    const touched = new Set(own.flatMap(({ rows }) => Object.keys(rows)));
    const touches = new Map<Unit, Touch>();
    for (const unit of [...touched].flatMap((table) => defined(tables.get(table))))
      touches.set(unit, { unit, isNeeded: unit.readers.includes(index), read: 0, transfer: 0 });
    const firstWrite = writes.length;
    for (const { kind, frequency, rows, attributes } of own) {
      for (const [table, count] of Object.entries(rows)) {
        for (const unit of defined(tables.get(table))) {
          if (kind === 'read') defined(touches.get(unit)).read += unit.width * frequency * count;
          else unit.writes += unit.width * frequency * count;
        }
      }
      if (kind === 'read') continue;
      const written = new Set<Unit>();
      for (const id of new Set(attributes)) {
        const position = defined(positions.get(id));
        const [{ table, width }, unit] = [defined(instance.attributes[position]), defined(unitAt.get(position))];
        const transfer = options.penalty * width * frequency * defined(rows[table]);
        unit.transfer += transfer;
        defined(touches.get(unit)).transfer += transfer;
        written.add(unit);
      }
      if (options.latency === 0) continue;
      const write = { index: writes.length, block: index, latency: options.latency * frequency, units: [...written] };
      for (const unit of written) unit.writers.push(write);
      writes.push(write);
    }
    return {
      index,
      transactions: defined(members[index]),
      touches: [...touches.values()],
      writes: writes.slice(firstWrite),
      freeGroups: freeGroupsOf(touched),
    };
  });
  const freeGroups = freeGroupsOf(tables.keys());
  const sites = Math.max(Math.min(options.sites, blocks.length + freeGroups.flat().length), 1);
  return { sites, balance: options.balance, blocks, units, writes, freeGroups };
}

/** Sites are renumbered in the order of the transactions, so that equal layouts look the same. */
export function layoutOf({ blocks, units }: Problem, choice: Choice): Layout {
  const numbers = new Map<number, number>();
  const renumbered = (site: number | undefined): number => {
    if (!numbers.has(defined(site))) numbers.set(defined(site), numbers.size);
    return defined(numbers.get(defined(site)));
  };
  const chosen: number[] = [];
  for (const { index, transactions } of blocks) for (const t of transactions) chosen[t] = defined(choice.blocks[index]);
  const transactions = chosen.map(renumbered);
  const sites = units.map(
    ({ index, isFree, readers }) =>
      new Set((isFree ? [choice.units[index]] : readers.map((block) => choice.blocks[block])).map(renumbered)),
  );
  for (const { index, key } of units)
    if (key) for (const site of defined(sites[index])) defined(sites[key.index]).add(site);
  const attributes: number[][] = [];
  for (const unit of units)
    for (const i of unit.attributes) attributes[i] = [...defined(sites[unit.index])].sort((a, b) => a - b);
  return { transactions, attributes };
}
