// A connection's parsed statements and their plans. A statement's plan is kept from its second run on.
import type { PhysicalQuery } from '../optimizer/physical-plan.js';
import type * as ast from '../parser/ast.js';
import { parse } from '../parser/parse.js';
import type { StatementPlan } from '../planner/plan-statement.js';
import type { Catalog } from '../storage/catalog.js';
import type { Table } from '../storage/table.js';
import { defined } from '../types/errors.js';
import type { Settings } from '../types/settings.js';
import type { ParameterSet } from './parameters.js';
import type { PlanInputs } from './plan-inputs.js';
import { PlanTemplate } from './plan-template.js';

export interface ReadyPlan extends Pick<StatementPlan, 'names' | 'write' | 'target'> {
  readonly query: PhysicalQuery;
  readonly callsUserFunctions: boolean;
}

/** What a statement runs on. `extra` is a table that is in no catalog. */
export interface Circumstances {
  readonly catalog: Catalog;
  readonly settings: Settings;
  readonly parameters: ParameterSet;
  readonly extra?: Table;
}

interface CachedPlan {
  readonly plan: ReadyPlan;
  readonly template: PlanTemplate;
  readonly inputs: PlanInputs;
  readonly schema: Catalog['schema'];
  readonly settings: Settings;
}

interface Entry {
  cached?: CachedPlan;
  /** Placeholders have been tried, and do not suit it. */
  needsValues: boolean;
  /** How often in a row a new plan was needed. */
  misses: number;
}

const MOST_TEXTS = 256;
const LONGEST_TEXT = 8192;
/** After so many misses, only every so manyth plan is kept. */
const PATIENCE = 8;

function hasSameTypes({ columns }: Table, other: Table): boolean {
  return (
    columns.length === other.columns.length &&
    columns.every(({ name, type }, i) => name === other.columns[i]?.name && type === other.columns[i].type)
  );
}

function reuse({ plan, template, inputs, schema, settings }: CachedPlan, now: Circumstances): ReadyPlan | undefined {
  const { catalog, extra } = now;
  if (settings !== now.settings || !catalog.hasSchema(schema)) return undefined;
  const tableOf = ({ name }: Table): Table => (name === extra?.name ? extra : (defined(catalog.find(name)) as Table));
  for (const planned of template.tables) {
    const table = tableOf(planned);
    if (table !== planned && !(template.suitsAnyRows && (table !== extra || hasSameTypes(table, planned))))
      return undefined;
  }
  const literals = inputs.literalsFor(now.parameters);
  const { names, target, write, callsUserFunctions } = plan;
  if (!literals) return undefined;
  const query = template.fill({ literals, tableOf });
  return { query, names, target, callsUserFunctions, write: write && { ...write, table: tableOf(write.table) } };
}

export class PlanCache {
  /** The one used last is at the end. */
  private readonly texts = new Map<string, readonly ast.Statement[]>();
  private entries = new WeakMap<ast.Statement, Entry>();

  parse(sql: string): readonly ast.Statement[] {
    const { texts } = this;
    const statements = texts.get(sql) ?? parse(sql);
    if (sql.length > LONGEST_TEXT) return statements;
    texts.delete(sql);
    if (texts.set(sql, statements).size > MOST_TEXTS) texts.delete(defined(texts.keys().next().value));
    return statements;
  }

  forgetPlans(): void {
    this.entries = new WeakMap();
  }

  find(statement: ast.Statement, now: Circumstances): ReadyPlan | undefined {
    const entry = this.entries.get(statement);
    const plan = entry?.cached && reuse(entry.cached, now);
    if (entry) entry.misses = plan ? 0 : entry.misses + 1;
    return plan;
  }

  /** Whether the plan that is about to be made should have placeholders, in order to be kept. */
  intention(statement: ast.Statement): 'use once' | 'keep' | 'keep with placeholders' {
    const entry = this.entries.get(statement);
    if (!entry) this.entries.set(statement, { needsValues: false, misses: 0 });
    const isHopeless = !entry || (entry.misses > PATIENCE && entry.misses % PATIENCE !== 0);
    if (isHopeless || statement.kind === 'create table as') return 'use once';
    return entry.needsValues ? 'keep' : 'keep with placeholders';
  }

  giveUpPlaceholders(statement: ast.Statement): void {
    this.entries.set(statement, { needsValues: true, misses: 0 });
  }

  /** Gives the plan with its holes filled; undefined if it should be made again, without placeholders. */
  keep(statement: ast.Statement, plan: ReadyPlan, inputs: PlanInputs, now: Circumstances): ReadyPlan | undefined {
    // The next value of an identity column is part of an insert's plan.
    const isTransient =
      inputs.isTransient || (plan.write?.adds && plan.write.table.columns.some(({ identity }) => identity));
    if (isTransient) return inputs.hasPlaceholders ? undefined : plan;
    const template = new PlanTemplate(plan.query);
    if (inputs.hasPlaceholders && !template.suitsAnyValues) return undefined;
    const cached = { plan, template, inputs, schema: now.catalog.schema, settings: now.settings };
    const entry = this.entries.get(statement);
    if (entry) entry.cached = cached;
    return reuse(cached, now);
  }
}
