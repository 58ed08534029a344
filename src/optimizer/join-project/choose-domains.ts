// A domain of one integer in a small range needs no table: a value's id is its distance from the lowest.
import type { JoinProject } from '../../planner/plan.js';
import { defined } from '../../types/errors.js';
import type { Settings } from '../../types/settings.js';
import { domainSources } from '../column-facts.js';
import type { Estimator } from '../estimates.js';
import type { Domain } from '../physical-plan.js';

const IDS_PER_ROW = 2;
const ALWAYS_AFFORDABLE_IDS = 1024;
const MOST_IDS = 2 ** 26;

export function chooseDomains(plan: JoinProject, estimator: Estimator, settings: Settings): Domain[] {
  const domains: Domain[] = [];
  const rows = plan.inputs.reduce((sum, input) => sum + estimator.rows(input.plan), 0);
  const affordable = Math.min(Math.max(IDS_PER_ROW * rows, ALWAYS_AFFORDABLE_IDS), MOST_IDS);
  for (const { domain, columns } of plan.inputs.flatMap(({ ends }) => ends)) {
    const facts = columns.map((_, position) => estimator.facts.ofAll(domainSources(plan, domain, position)));
    const fields = columns.map((expr, i) => ({ expr, nullable: defined(facts[i]).nullable }));
    const { nullable, range } = facts[0] ?? { nullable: false, range: [0n, 0n] };
    const size = range ? Number(range[1] - range[0]) + 1 + Number(nullable) : Infinity;
    const isDirect =
      facts.length === 0 || (facts.length === 1 && size <= affordable && settings.direct_arrays === 'on');
    domains[domain] = { fields, range: isDirect && range ? { lowest: range[0], size } : undefined };
  }
  return domains;
}
