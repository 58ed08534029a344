import { internalError } from '../types/errors.js';
import type { Statement } from './ast.js';
import { tokenize } from './lexer.js';
import { StatementGrammar } from './statement-grammar.js';

let grammar: StatementGrammar | undefined;

/** Parses statements separated by semicolons. */
export function parse(text: string): Statement[] {
  const tokens = tokenize(text);
  grammar ??= new StatementGrammar();
  return grammar.parse(text, tokens);
}

/** For SQL that Pleat writes itself. */
export function parseOne<Kind extends Statement['kind']>(kind: Kind, text: string): Statement & { kind: Kind } {
  const [statement] = parse(text);
  if (statement?.kind !== kind) throw internalError(`expected a ${kind}`);
  return statement as Statement & { kind: Kind };
}
