// What the text of a statement tells about its effects.
import type * as ast from '../parser/ast.js';
import type { Catalog } from '../storage/catalog.js';

type Kind = ast.Statement['kind'];

const PLANNED = new Set<Kind>(['query', 'insert', 'update', 'delete', 'copy', 'copy to', 'create table as']);
const READING = new Set<Kind>(['query', 'copy to', 'load', 'unload']);
const CONTROLLING = new Set<Kind>([
  ...(['begin', 'commit', 'rollback', 'savepoint', 'release', 'rollback to'] as const),
  ...(['checkpoint', 'set', 'show', 'show tables'] as const),
]);

/** Undefined for a statement that the session carries out itself. */
export function writes(statement: ast.Statement): boolean | undefined {
  if (statement.kind === 'explain') return statement.analyze && writes(statement.statement);
  return CONTROLLING.has(statement.kind) ? undefined : !READING.has(statement.kind);
}

export function onlyTouchesTemporary(statement: ast.Statement, catalog: Catalog): boolean {
  if ('temporary' in statement) return statement.temporary;
  const names =
    'table' in statement
      ? [statement.table]
      : statement.kind === 'drop' && statement.what !== 'index'
        ? statement.names
        : [];
  return names.length > 0 && names.every(({ text }) => catalog.find(text)?.temporary);
}

export function onlyAppends(statement: ast.Statement): boolean {
  return statement.kind === 'copy' || (statement.kind === 'insert' && !statement.onConflict);
}

export function isPlanned(statement: ast.Statement): statement is ast.PlannedStatement {
  return PLANNED.has(statement.kind);
}
