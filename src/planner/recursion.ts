// WITH RECURSIVE: the last operand of the union reads the rows that the round before it added.
import type * as ast from '../parser/ast.js';
import { defined, PleatError, SqlState } from '../types/errors.js';
import * as types from '../types/sql-type.js';
import { castTo, unify } from './coercion.js';
import type { Column } from './expression.js';
import type { Relation } from './plan.js';
import type { Binding, NamedRelation } from './scope.js';

/** Binds the recursive operand, in which `instantiate` stands for the table itself. */
type BindStep = (instantiate: () => NamedRelation) => Relation;

/** Values grow from round to round, so each type takes its widest form. */
function widest(type: types.SqlType): types.SqlType {
  if (types.isInteger(type)) return types.BIGINT;
  if (type.kind === 'decimal') return types.decimal(types.MAX_PRECISION, type.scale);
  return type.kind === 'text' ? types.TEXT : type;
}

/** Undefined if the operand turns out not to read the table. */
export function bindRecursion(
  anchor: NamedRelation,
  bindStep: BindStep,
  { all }: ast.SetOperation,
  { builder }: Binding,
): NamedRelation | undefined {
  const id = builder.newId();
  const { names } = anchor;
  const columnsOf = (wanted: readonly types.SqlType[]): Column[] =>
    wanted.map((type, i) => builder.column(defined(names[i]), type));
  const stepOver = (wanted: readonly types.SqlType[]): Relation | undefined => {
    let reads = 0;
    const step = bindStep(() => {
      const columns = columnsOf(wanted);
      reads++;
      return {
        plan: { kind: 'work', id, columns: columns.map((column, index) => ({ column, index })) },
        columns,
        names,
      };
    });
    if (step.columns.length !== names.length)
      throw new PleatError(
        SqlState.syntaxError,
        `the sides of UNION have ${names.length} and ${step.columns.length} columns`,
      );
    return reads > 0 ? step : undefined;
  };

  const guessed = anchor.columns.map(({ type }) => widest(type));
  const trial = stepOver(guessed);
  if (!trial) return undefined;
  const settled = anchor.columns.map((column, i) => widest(unify([column, defined(trial.columns[i])], 'UNION').type));
  const step = settled.every((type, i) => types.sameType(type, defined(guessed[i])))
    ? trial
    : defined(stepOver(settled));
  const converted = ({ plan, columns }: Relation): Relation =>
    builder.project(
      plan,
      columns.map((column, i) => castTo(column, defined(settled[i]))),
    );
  const columns = columnsOf(settled);
  return {
    plan: { kind: 'recursive', id, inputs: [converted(anchor), converted(step)], columns, distinct: !all },
    columns,
    names,
  };
}
