// The advisor's model by its definition: equation 7.4 term by term, and a search over every layout.

const id = ({ table, name }) => `${table}.${name}`;
const range = (count) => Array.from({ length: count }, (_, i) => i);

/** `layout` has the `transactions` and `attributes` of an advice. */
export function evaluate(instance, layout, { sites, penalty = 8, balance = 0.1, latency = 0 }) {
  const loads = range(sites).map(() => 0);
  let network = 0;
  for (const { name, queries } of instance.transactions) {
    for (const query of queries) {
      let isRemote = false;
      for (const attribute of instance.attributes.filter(({ table }) => Object.hasOwn(query.rows, table))) {
        const weight = attribute.width * query.frequency * query.rows[attribute.table];
        for (const site of layout.attributes[id(attribute)]) {
          const isHome = site === layout.transactions[name];
          if (isHome || query.kind === 'write') loads[site] += weight;
          if (isHome || query.kind === 'read' || !query.attributes.includes(id(attribute))) continue;
          network += penalty * weight;
          isRemote = true;
        }
      }
      if (isRemote) network += latency * query.frequency;
    }
  }
  const cost = loads.reduce((a, b) => a + b, network);
  return { cost, objective: (1 - balance) * cost + balance * Math.max(...loads) };
}

export function isAllowed({ attributes, transactions, wholeTables = [] }, layout, { replication = true }) {
  const sitesOf = (attribute) => layout.attributes[id(attribute)];
  const isWhole = ({ table }) => wholeTables.includes(table);
  const follows = (a, b) =>
    a.table !== b.table || !(a.key || isWhole(a)) || sitesOf(b).every((site) => sitesOf(a).includes(site));
  const readsAtHome = ({ name, queries }) =>
    queries.every(
      ({ kind, attributes: ids }) =>
        kind === 'write' || ids.every((read) => layout.attributes[read].includes(layout.transactions[name])),
    );
  const hasCopies = (a) =>
    sitesOf(a).length === 1 || (sitesOf(a).length > 1 && (replication || (a.key && !isWhole(a))));
  return (
    transactions.every(readsAtHome) && attributes.every((a) => hasCopies(a) && attributes.every((b) => follows(a, b)))
  );
}

function* assignments(names, choices) {
  if (names.length === 0) yield {};
  else
    for (const rest of assignments(names.slice(1), choices))
      for (const choice of choices) yield { ...rest, [names[0]]: choice };
}

export function leastObjective(instance, options) {
  const sites = range(options.sites);
  const subsets = range(2 ** options.sites - 1).map((bits) => sites.filter((site) => ((bits + 1) >> site) & 1));
  const placements = [...assignments(instance.attributes.map(id), subsets)];
  let least = Infinity;
  for (const transactions of assignments(
    instance.transactions.map(({ name }) => name),
    sites,
  )) {
    for (const attributes of placements) {
      const layout = { transactions, attributes };
      if (isAllowed(instance, layout, options)) least = Math.min(least, evaluate(instance, layout, options).objective);
    }
  }
  return least;
}
