import type { View } from '../storage/catalog.js';
import { PleatError, type Position, quoted, SqlState, unplacedMessage } from '../types/errors.js';
import { foldName } from '../types/names.js';
import { type Binding, type NamedRelation, Scope } from './scope.js';

/** Binds a view's query as things stand now. Columns that a table has gained since are no part of the view. */
export function bindView(view: View, binding: Binding, at?: Position): NamedRelation {
  const broken = (problem: string): PleatError =>
    new PleatError(
      SqlState.invalidObjectDefinition,
      `the view ${quoted(view.name)} no longer fits what it reads: ${problem}`,
      at,
    );
  let relation;
  try {
    relation = binding.bindQuery(view.query, new Scope(binding));
  } catch (error) {
    const isAboutNames =
      error instanceof PleatError && error.code.startsWith('42') && error.code !== SqlState.invalidObjectDefinition;
    throw isAboutNames ? broken(unplacedMessage(error)) : error;
  }
  const { plan, columns, names } = relation;
  if (view.ownNames.some((name, i) => foldName(name) !== foldName(names[i] ?? '')))
    throw broken('its columns have changed');
  return { plan, columns: columns.slice(0, view.columns.length), names: view.columns };
}

/** Undefined if the view cannot be bound. */
export function tryView(view: View, binding: Binding): NamedRelation | undefined {
  try {
    return bindView(view, { ...binding });
  } catch (error) {
    if (error instanceof PleatError) return undefined;
    throw error;
  }
}
