// What names mean at one place in a query.
import type { FileRequest, FileSource } from '../formats/file-source.js';
import type * as ast from '../parser/ast.js';
import type { Catalog } from '../storage/catalog.js';
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { didYouMean, foldName } from '../types/names.js';
import type { Value } from '../types/value.js';
import type { Column, ColumnId, Expr, Literal } from './expression.js';
import type { Definition } from './functions/definition.js';
import type { PlanBuilder } from './plan-builder.js';
import { type Measure, Measures, type WindowMeasure } from './measure.js';
import type { Join, Relation } from './plan.js';
import type { Timeline } from './temporal/timeline.js';

/** A column of which the GPU holds some segments. */
export interface ResidentColumn {
  readonly table: string;
  readonly column: string;
  readonly segments: number;
  readonly allSegments: number;
  readonly bytes: number;
  readonly adapter: string;
}

/** What becomes of a parameter's literal: another literal, or a call with one as its last argument. */
export type Shape = (given: Literal) => Expr;

/** Relations that a front end offers where the catalog has none of that name. */
export type SystemRelations = (foldedName: string, binding: Binding) => NamedRelation | undefined;

/** What the planner needs from the connection. */
export interface Environment {
  readonly catalog: Catalog;
  readonly systemRelation?: SystemRelations;
  parameter(key: number | string): Literal;
  /** `shape(parameter(key))`, in which a placeholder may stand for the literal, so that the plan suits other values too. */
  shapedParameter?(key: number | string, shape: Shape): Expr;
  /** Undefined unless the value is an array. */
  parameterList?(key: number | string): readonly Literal[] | undefined;
  /** The plan holds something that may change without a change of the schema. */
  noteTransient?(): void;
  userFunction?(foldedName: string): Definition | undefined;
  describeFile(request: FileRequest): FileSource;
  /** The value of an expression that reads no column. */
  evaluate(expr: Expr): Value;
  residentColumns(): readonly ResidentColumn[];
  /** When the statement began, in microseconds. */
  readonly now: () => bigint;
}

export interface NamedRelation extends Relation {
  readonly names: readonly string[];
}

/** The join that computes a subquery, still without its left side. */
export interface Subquery extends Pick<Join, 'type' | 'right' | 'mark'> {
  /** Those that stand for it in expressions. */
  readonly columns: readonly Column[];
}

/** The state of binding one statement. */
export interface Binding {
  readonly environment: Environment;
  readonly builder: PlanBuilder;
  /** By the ids of their columns, until they are joined in. */
  readonly subqueries: Map<ColumnId, Subquery>;
  /** The folded names of the tables and views read. */
  readonly reads: Set<string>;
  /** How deep queries nest here, counting those inside views. */
  depth: number;
  /** The greatest depth so far, with common tables counted where they are read. */
  deepest: number;
  /** The information schema is being listed. */
  readonly listsCatalog?: boolean;
  /** How many more names may be bound. Views and aliases can make a short text stand for very many. */
  allowance: number;
  /** Passed in, because queries and expressions contain each other. */
  bindQuery(query: ast.Query, outer: Scope): NamedRelation;
}

export interface ScopeColumn {
  readonly table?: string;
  readonly name: string;
  readonly column: Column;
  /** Merged by USING: only its qualified name finds it. */
  readonly hidden?: boolean;
}

export interface CommonTableBinding {
  readonly name: string;
  /** A fresh use of it. */
  instantiate(): NamedRelation;
}

function matches(a: string | undefined, b: string): boolean {
  return a !== undefined && foldName(a) === foldName(b);
}

export function findColumn(columns: readonly ScopeColumn[], name: ast.Name, table?: ast.Name): ScopeColumn | undefined {
  const wanted = foldName(name.text);
  const found = columns.filter(
    (entry) => foldName(entry.name) === wanted && (table ? matches(entry.table, table.text) : !entry.hidden),
  );
  if (found.length <= 1) return found[0];
  const choices = new Set(
    found.flatMap((entry) => (entry.table === undefined ? [] : [`${entry.table}.${entry.name}`])),
  );
  const hint = choices.size > 1 ? `; write ${[...choices].join(' or ')}` : '';
  throw new PleatError(SqlState.ambiguousColumn, `the column name ${quoted(name.text)} is ambiguous${hint}`, name.at);
}

export function noSuchColumn(name: ast.Name, candidates: Iterable<string>, owner?: string): PleatError {
  const subject = owner === undefined ? 'there is' : `${quoted(owner)} has`;
  return new PleatError(
    SqlState.undefinedColumn,
    `${subject} no column ${quoted(name.text)}${didYouMean(name.text, candidates)}`,
    name.at,
  );
}

export class Scope {
  readonly commonTables = new Map<string, CommonTableBinding>();
  /** The select list's aliases, which serve where no column has the name. */
  readonly aliases = new Map<string, ast.Expression>();
  /** The aggregates that belong to this scope's SELECT. */
  readonly aggregates = new Measures<Measure>();
  readonly windows = new Measures<WindowMeasure>();
  readonly namedWindows = new Map<string, ast.Window>();
  /** Present if the SELECT groups by a PERIOD. */
  timeline: Timeline | undefined;
  /** The clause being bound, if aggregates are not allowed in it. */
  aggregatesBarredBy: string | undefined = 'this clause';
  /** The same for a clause that allows aggregates but no window functions. */
  windowsBarredBy: string | undefined;

  constructor(
    readonly binding: Binding,
    readonly parent?: Scope,
    readonly columns: readonly ScopeColumn[] = [],
  ) {}

  child(columns: readonly ScopeColumn[] = []): Scope {
    return new Scope(this.binding, this, columns);
  }

  /** This scope and those around it, innermost first. */
  get chain(): Scope[] {
    return [this, ...(this.parent?.chain ?? [])];
  }

  /** Whether the column is one that this scope's grouping makes. */
  isAggregated(id: ColumnId): boolean {
    return this.aggregates.has(id) || this.timeline?.has(id) === true;
  }

  hasTable(name: ast.Name): boolean {
    return this.columns.some((entry) => matches(entry.table, name.text));
  }

  columnsOfTable(name: ast.Name): ScopeColumn[] {
    if (!this.hasTable(name)) throw this.noSuchTable(name);
    return this.columns.filter((entry) => matches(entry.table, name.text));
  }

  noSuchTable(name: ast.Name): PleatError {
    const tables = this.chain.flatMap((scope) => scope.columns.flatMap((entry) => entry.table ?? []));
    return new PleatError(
      SqlState.undefinedTable,
      `there is no table ${quoted(name.text)} in FROM${didYouMean(name.text, tables)}`,
      name.at,
    );
  }

  withoutWindows<T>(clause: string, bind: () => T): T {
    const before = this.windowsBarredBy;
    this.windowsBarredBy = clause;
    const result = bind();
    this.windowsBarredBy = before;
    return result;
  }

  withoutAggregates<T>(clause: string, bind: () => T): T {
    const before = this.aggregatesBarredBy;
    this.aggregatesBarredBy = clause;
    const result = bind();
    this.aggregatesBarredBy = before;
    return result;
  }
}
