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
