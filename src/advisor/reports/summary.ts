// What the reports say, whatever their format.
import { groupBy, sumOf } from '../../types/arrays.js';
import { plural } from '../../types/display.js';
import { defined } from '../../types/errors.js';
import type { Advice } from '../advise.js';
import { type Attribute, idOf, type Instance } from '../instance.js';
import type { Skipped, Workload } from '../sql/workload.js';

export interface Fragment {
  readonly table: string;
  readonly site: number;
  readonly attributes: readonly Attribute[];
}

export interface SiteSummary {
  readonly site: number;
  readonly load: string;
  readonly transactions: readonly string[];
  readonly fragments: readonly Fragment[];
}

export interface Summary {
  readonly verdict: string;
  readonly method: string;
  /** A heading, then rows of a label and three figures. */
  readonly costs: readonly (readonly string[])[];
  readonly sites: readonly SiteSummary[];
  /** A sentence for each set of attributes with copies. */
  readonly copies: readonly string[];
  readonly skipped: readonly string[];
  readonly caveat: string;
}

const MOST_LISTED = 8;
const MOST_SKIPPED_SHOWN = 20;

function figure(value: number): string {
  return value.toLocaleString('en-US', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

function percent(share: number): string {
  return share > 0 && share < 0.0005 ? 'under 0.1%' : `${(100 * share).toFixed(1)}%`;
}

function listed(items: readonly (string | number)[]): string {
  const shown =
    items.length > MOST_LISTED ? [...items.slice(0, MOST_LISTED - 1), `${items.length - MOST_LISTED + 1} more`] : items;
  return new Intl.ListFormat('en-GB').format(shown.map(String));
}

export function sitesOf(advice: Advice, attribute: Attribute): readonly number[] {
  return defined(advice.attributes[idOf(attribute)]);
}

/** By table, and then by site. */
export function fragmentsOf(instance: Instance, advice: Advice): Fragment[] {
  return [...groupBy(instance.attributes, ({ table }) => table)].flatMap(([table, all]) =>
    advice.after.loads
      .map((_, site) => ({
        table,
        site,
        attributes: all.filter((attribute) => sitesOf(advice, attribute).includes(site)),
      }))
      .filter(({ attributes }) => attributes.length > 0),
  );
}

function verdictOf({ partitioned, optimal, cost, baselineCost, after, before }: Advice, sites: number): string {
  if (!partitioned) return `Do not partition: no layout ${optimal ? 'is' : 'was found that is'} better than one site.`;
  const change = `the modelled cost ${cost <= baselineCost ? 'falls' : 'rises'} by ${percent(Math.abs(1 - cost / baselineCost))}`;
  return `Partition over ${plural(sites, 'site')}: ${change}, and the busiest site has ${percent(Math.max(...after.loads) / before.cost)} of today's load.`;
}

function methodOf({ optimal, solver, notes, options }: Advice): string {
  const { sites, penalty, balance, latency, replication } = options;
  const proof = optimal
    ? `Proved optimal${solver === 'glpk' ? ' by GLPK' : ''}`
    : `The best that ${solver === 'glpk' ? 'annealing and GLPK' : 'annealing'} found, not proved optimal,`;
  const terms = [
    `up to ${plural(sites, 'site')}`,
    `penalty ${penalty}`,
    `balance ${balance}`,
    ...(latency ? [`latency ${latency}`] : []),
    replication ? 'replication' : 'no replication',
  ];
  return [`${proof} for ${listed(terms)}.`, ...notes.map((note) => `Note: ${note}.`)].join(' ');
}

function costsOf({ before, after, options }: Advice): string[][] {
  const parts = {
    Reads: 'reads',
    Writes: 'writes',
    Transfer: 'transfer',
    ...(options.latency ? ({ Latency: 'latency' } as const) : {}),
    Total: 'cost',
  } as const;
  const change = (from: number, to: number): string =>
    from > 0 ? `${to < from ? '-' : '+'}${(100 * Math.abs(to / from - 1)).toFixed(1)}%` : '';
  return [
    ['Bytes', 'One site', 'Advised', 'Change'],
    ...Object.entries(parts).map(([label, part]) => [
      label,
      figure(before[part]),
      figure(after[part]),
      change(before[part], after[part]),
    ]),
  ];
}

function copiesOf({ attributes, transactions, wholeTables = [] }: Instance, advice: Advice): string[] {
  const reads = transactions.flatMap(({ name, queries }) =>
    queries.flatMap((query) => (query.kind === 'read' ? query.attributes.map((id) => ({ id, name })) : [])),
  );
  const readers = groupBy(reads, ({ id }) => id);
  const tables = groupBy(attributes, ({ table }) => table);
  const reasonFor = (attribute: Attribute): string => {
    const [sites, isWhole] = [sitesOf(advice, attribute), wholeTables.includes(attribute.table)];
    if (attribute.key && !isWhole) return `the key, which every fragment needs (sites ${listed(sites)})`;
    const ids = (isWhole ? defined(tables.get(attribute.table)) : [attribute]).map(idOf);
    const names = [...new Set(ids.flatMap((id) => readers.get(id) ?? []).map(({ name }) => name))];
    return `read ${sites.map((site) => `on site ${site} by ${listed(names.filter((name) => advice.transactions[name] === site))}`).join('; ')}`;
  };
  return [...tables].flatMap(([table, all]) =>
    [
      ...groupBy(
        all.filter((attribute) => sitesOf(advice, attribute).length > 1),
        reasonFor,
      ),
    ].map(([reason, alike]) => `${table} (${alike.map(({ name }) => name).join(', ')}): ${reason}`),
  );
}

/** Nothing if none is skipped; else a line of totals, and then the heaviest of those that could not be read. */
export function describeSkipped(skipped: readonly Skipped[]): string[] {
  const total = (some: readonly Skipped[]): string =>
    `${plural(some.length, 'statement')}, with ${percent(sumOf(some, ({ share }) => share))} of the load,`;
  const [unread, idle] = [skipped.filter(({ isUnread }) => isUnread), skipped.filter(({ isUnread }) => !isUnread)];
  const heaviest = unread.toSorted((a, b) => b.share - a.share).slice(0, MOST_SKIPPED_SHOWN);
  return [
    ...(idle.length > 0
      ? [`${total(idle)} touched no rows of the schema (line ${listed(idle.map(({ line }) => line))}).`]
      : []),
    ...(unread.length > 0 ? [`${total(unread)} could not be read, and the advice leaves that load out:`] : []),
    ...heaviest.map(({ file, line, reason, share }) => `${file}:${line}: ${reason} (${percent(share)})`),
    ...(unread.length > heaviest.length ? ['--format json lists the others.'] : []),
  ];
}

export function summarize({ instance, skipped }: Workload, advice: Advice): Summary {
  const { loads } = advice.after;
  const fragments = groupBy(fragmentsOf(instance, advice), ({ site }) => site);
  const total = sumOf(loads, (load) => load);
  const sites = loads
    .map((load, site) => ({
      site,
      load: `${figure(load)} bytes, ${percent(load && load / total)} of the load`,
      transactions: instance.transactions.map(({ name }) => name).filter((name) => advice.transactions[name] === site),
      fragments: fragments.get(site) ?? [],
    }))
    .filter((site) => site.transactions.length + site.fragments.length > 0);
  return {
    verdict: verdictOf(advice, sites.length),
    method: methodOf(advice),
    costs: costsOf(advice),
    sites,
    copies: copiesOf(instance, advice),
    skipped: describeSkipped(skipped),
    caveat: `These are modelled bytes, not measured time. They count whole rows of each fragment, ${instance.attributes.some(({ key }) => key) ? 'keys included' : 'which has no key'}, and a byte sent to another site as ${advice.options.penalty}.`,
  };
}
