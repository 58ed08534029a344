// A workload as SQL, whose comments name the transactions and give their statistics.
import { quoted } from '../../types/errors.js';
import { type Annotation, annotationsOf, figureOf, statementFigures } from './annotations.js';
import type { Dialect } from './dialects.js';
import type { Entry } from './entry.js';
import { type ScriptStatement, type Source, sourceError, splitScript } from './split-script.js';
import { isWord } from './tokens.js';

interface Group {
  readonly name: string;
  readonly line: number;
  /** What ends it, beside the next name. */
  readonly endsWith: 'name' | 'commit' | 'statement';
  frequency?: number;
}

/** Refuses an order in which a figure could be meant for the transaction before. */
function checkNames(
  annotations: readonly Annotation[],
  { comments, leading, line }: ScriptStatement,
  file: string,
): void {
  for (const [i, annotation] of annotations.entries()) {
    const before = annotations[i - 1];
    if (annotation.key !== 'transaction') continue;
    if (comments.indexOf(annotation.comment) >= leading)
      throw sourceError(
        file,
        annotation.line,
        `the statement on line ${line} must end with a semicolon, on a line before the next transaction`,
      );
    if (before && annotations[0]?.key !== 'transaction')
      throw sourceError(file, before.line, `${before.key} must come after the name of its transaction`);
  }
}

export function readAnnotatedScript({ text, file }: Source, dialect: Dialect): Entry[] {
  const entries: (Omit<Entry, 'transaction'> & { readonly group: Group })[] = [];
  const groups = new Map<string, Group>();
  const open = (given: string, endsWith: Group['endsWith'], line: number): Group => {
    if (given === '') throw sourceError(file, line, 'the transaction has no name');
    if (endsWith === 'name' && groups.has(given))
      throw sourceError(file, line, `the transaction ${quoted(given)} is given twice`);
    let name = given;
    while (groups.has(name)) name += "'";
    const opened = { name, endsWith, line };
    groups.set(name, opened);
    return opened;
  };

  let group: Group | undefined;
  for (const statement of splitScript(text, dialect)) {
    const { tokens, line } = statement;
    const annotations = annotationsOf(statement.comments, file);
    checkNames(annotations, statement, file);
    const begins = isWord(tokens[0], 'begin', 'start');
    const ends = isWord(tokens[0], 'commit', 'rollback', 'end') && !tokens.some((token) => isWord(token, 'to'));
    const unnamed = (): Group => open(`line ${line}`, begins ? 'commit' : 'statement', line);
    const own = annotations.filter(({ key }) => key === 'rows' || key === 'repeat');
    for (const annotation of annotations) {
      if (annotation.key === 'transaction') group = open(annotation.value, 'name', annotation.line);
      if (annotation.key !== 'frequency') continue;
      if (!group && (ends || tokens.length === 0)) own.push(annotation);
      group ??= unnamed();
      if (group.frequency !== undefined)
        throw sourceError(
          file,
          annotation.line,
          `${quoted(group.name)} has a frequency already; for one statement, write "repeat: n"`,
        );
      group.frequency = figureOf(annotation, file);
    }
    group ??= unnamed();
    if (!begins && !ends && tokens.length > 0) entries.push({ ...statementFigures(own, file), statement, group });
    else if (own[0])
      throw sourceError(file, own[0].line, `${own[0].key} must stand before a statement that reads or writes`);
    if (group.endsWith === 'statement' || (ends && group.endsWith === 'commit')) group = undefined;
  }
  const used = new Set(entries.map((entry) => entry.group));
  const empty = [...groups.values()].find((named) => named.endsWith === 'name' && !used.has(named));
  if (empty) throw sourceError(file, empty.line, `the transaction ${quoted(empty.name)} has no statement`);
  return entries.map(({ group: { name, frequency = 1 }, ...entry }) => ({
    ...entry,
    transaction: name,
    frequency: frequency * entry.frequency,
  }));
}
