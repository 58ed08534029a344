// Binds and optimizes the statements of one run, or finds their plans in the connection's cache.
import type { Resources } from '../executor/execution.js';
import { DataOracle } from '../executor/oracle.js';
import { optimize } from '../optimizer/optimize.js';
import type * as ast from '../parser/ast.js';
import { contains, isCall, isVolatile } from '../planner/expression.js';
import type { Definition } from '../planner/functions/definition.js';
import { planReturning, planStatement, type StatementPlan } from '../planner/plan-statement.js';
import type { Environment, SystemRelations } from '../planner/scope.js';
import { PleatError } from '../types/errors.js';
import { residentColumns } from './gpu-columns.js';
import type { Circumstances, PlanCache, ReadyPlan } from './plan-cache.js';
import { PlanInputs } from './plan-inputs.js';
import { type StatementFiles, UnknownFile } from './statement-files.js';

/** What a connection keeps from one statement to the next. */
export interface Repertoire {
  readonly plans: PlanCache;
  /** By their folded names. */
  readonly functions: ReadonlyMap<string, Definition>;
  readonly systemRelation?: SystemRelations;
}

export class StatementPlanner {
  private readonly oracle: DataOracle;
  private readonly began = Date.now();

  constructor(
    private readonly resources: Resources,
    private readonly files: StatementFiles,
    private readonly repertoire: Repertoire,
  ) {
    this.oracle = new DataOracle(resources);
  }

  /** Calls `attempt` until every file that it reads has been looked at. */
  async bind<T>(
    attempt: (environment: Environment) => T,
    now: Circumstances,
    inputs = new PlanInputs(false),
  ): Promise<T> {
    const environment = this.environmentOf(now, inputs);
    for (;;) {
      try {
        return attempt(environment);
      } catch (error) {
        if (!(error instanceof UnknownFile)) throw error;
        await this.files.lookAt(error.request, this.resources);
      }
    }
  }

  async optimize(
    { query, builder, names, write, target }: StatementPlan,
    callsUserFunctions = false,
  ): Promise<ReadyPlan> {
    const physical = await optimize(query, builder, this.resources.settings, this.oracle);
    return { query: physical, names, write, target, callsUserFunctions };
  }

  cachedPlan(statement: ast.PlannedStatement, now: Circumstances): ReadyPlan | undefined {
    const plan = this.repertoire.plans.find(statement, now);
    if (plan?.callsUserFunctions) this.resources.scheduler.keepToCallingThread();
    if (plan) now.parameters.checkAllUsed();
    return plan;
  }

  /** A new plan, which the cache may keep. */
  async plan(statement: ast.PlannedStatement, now: Circumstances): Promise<ReadyPlan> {
    const { plans } = this.repertoire;
    const intention = plans.intention(statement);
    const inputs = new PlanInputs(intention === 'keep with placeholders');
    try {
      const plan = await this.freshPlan(statement, now, inputs);
      const kept = intention === 'use once' ? plan : plans.keep(statement, plan, inputs, now);
      if (kept) return kept;
    } catch (error) {
      // Two placeholders for one parameter are not the same expression, which GROUP BY may need.
      if (!inputs.hasPlaceholders || !(error instanceof PleatError)) throw error;
    }
    plans.giveUpPlaceholders(statement);
    return this.freshPlan(statement, now);
  }

  async freshPlan(
    statement: ast.PlannedStatement,
    now: Circumstances,
    inputs = new PlanInputs(false),
  ): Promise<ReadyPlan> {
    const attempt = (environment: Environment): StatementPlan => {
      const bound = planStatement(statement, environment);
      // Its faults must show before any work is done, and even if no row changes.
      if (bound.write && 'returning' in statement)
        planReturning(statement, { ...bound.write.table, rowGroups: [] }, environment);
      return bound;
    };
    const plan = await this.bind(attempt, now, inputs);
    now.parameters.checkAllUsed();
    return this.optimize(plan, inputs.callsUserFunctions);
  }

  private environmentOf({ catalog, parameters, extra }: Circumstances, inputs: PlanInputs): Environment {
    const { pins, scheduler } = this.resources;
    const transient = <T>(value: T): T => {
      inputs.isTransient = true;
      return value;
    };
    return {
      catalog: extra ? catalog.with(extra) : catalog,
      systemRelation: this.repertoire.systemRelation,
      now: () => transient(BigInt(this.began) * 1000n),
      parameter: (key) => inputs.fix(key, parameters.bind(key)),
      shapedParameter: (key, shape) => inputs.vary(key, parameters.bind(key), shape),
      parameterList: (key) => (parameters.isList(key) ? transient(parameters.bindList(key)) : undefined),
      evaluate: (expr) => {
        inputs.isTransient ||= isVolatile(expr) || contains(expr, (part) => isCall(part, 'placeholder'));
        return this.oracle.evaluate(expr);
      },
      residentColumns: () => transient(residentColumns(catalog, pins.pool)),
      noteTransient: () => {
        transient(undefined);
      },
      describeFile: (request) => transient(this.files.sourceOf(request)),
      userFunction: (name) => {
        const definition = this.repertoire.functions.get(name);
        if (definition) scheduler.keepToCallingThread();
        inputs.callsUserFunctions ||= definition !== undefined;
        return definition;
      },
    };
  }
}
