// A workload as SQL, whose comments name the transactions and give their statistics.
import { quoted } from '../../types/errors.js';
import type { Dialect } from './dialects.js';
import { amountOf, type Entry } from './entry.js';
import { type Source, sourceError, splitScript } from './split-script.js';
import { isWord, type Token } from './tokens.js';

const KEYS = 'transaction|frequency|repeat|rows';
/** Without a colon, a line is an annotation only if it can be nothing else, so that prose may start with these words. */
const ANNOTATION = new RegExp(
  String.raw`^(?:@(?:${KEYS})\b|(?:${KEYS})\s*[:=]|transaction\s+\S+(?:,?\s+frequency\b.*)?$|(?:frequency|repeat|rows)\s+[\d.]+$)`,
  'i',
);
const BEFORE_KEY = new RegExp(String.raw`(?:^|[\s,;]+)(?=@?(?:${KEYS})(?:\s*[:=]|\s+[\d.]+\s*(?:[,;]|$)))`, 'i');
const PAIR = new RegExp(String.raw`^@?(${KEYS})\s*[:=]?\s*(.*?)[\s,;]*$`, 'i');

interface Annotation {
  readonly key: string;
  readonly value: string;
  readonly line: number;
}

interface Group {
  readonly name: string;
  /** What ends it, beside the next name. */
  readonly endsWith: 'name' | 'commit' | 'statement';
  frequency?: number;
}

function annotationsOf({ text, line }: Token): Annotation[] {
  return text.split('\n').flatMap((comment, i) => {
    const words = comment.replace(/^\s*(--+|#|\/?\*+(?!\/))|\*\/$/g, '').trim();
    return (ANNOTATION.test(words) ? words.split(BEFORE_KEY) : []).flatMap((pair) => {
      const [, key, value = ''] = PAIR.exec(pair) ?? [];
      return key ? [{ key: key.toLowerCase(), value, line: line + i }] : [];
    });
  });
}

export function readAnnotatedScript({ text, file }: Source, dialect: Dialect): Entry[] {
  const entries: (Omit<Entry, 'transaction'> & { readonly group: Group })[] = [];
  const names = new Set<string>();
  const numberIn = (value: string, { key, line }: Annotation): number => {
    const amount = amountOf(value);
    if (amount === undefined)
      throw sourceError(file, line, `${key} must be a number of 0 or more, not ${quoted(value)}`);
    return amount;
  };
  const open = (name: string, endsWith: Group['endsWith'], line: number): Group => {
    if (name === '') throw sourceError(file, line, 'the transaction has no name');
    if (endsWith === 'name' && names.has(name))
      throw sourceError(file, line, `the transaction ${quoted(name)} is given twice`);
    let distinct = name;
    while (names.has(distinct)) distinct += "'";
    names.add(distinct);
    return { name: distinct, endsWith };
  };

  let group: Group | undefined;
  for (const statement of splitScript(text, dialect)) {
    const { tokens, line } = statement;
    const annotations = statement.comments.flatMap(annotationsOf);
    const inside = annotations.find(
      (annotation) => annotation.key === 'transaction' && annotation.line > line && tokens.length > 0,
    );
    if (inside)
      throw sourceError(
        file,
        inside.line,
        `the statement on line ${line} must end with a semicolon before the next transaction`,
      );
    const begins = isWord(tokens[0], 'begin', 'start');
    const unnamed = (): Group => open(`line ${line}`, begins ? 'commit' : 'statement', line);
    const figures = { frequency: 1, rows: 1, rowsByTable: new Map<string, number>() };
    for (const annotation of annotations) {
      const { key, value } = annotation;
      if (key === 'transaction') {
        group = open(value, 'name', annotation.line);
      } else if (key === 'frequency') {
        group ??= unnamed();
        if (group.frequency !== undefined)
          throw sourceError(
            file,
            annotation.line,
            `${quoted(group.name)} has a frequency already; for one statement, write "repeat: n"`,
          );
        group.frequency = numberIn(value, annotation);
      } else if (key === 'repeat') {
        figures.frequency = numberIn(value, annotation);
      } else {
        for (const part of value.split(/\s*,\s*|(?<=\d)\s+(?=\D\S*\s*=)/)) {
          const [, table, count = part] = /^(.+?)(?:\s*[=:]\s*|\s+)(\S+)$/.exec(part) ?? [];
          if (table) figures.rowsByTable.set(table.replaceAll('"', ''), numberIn(count, annotation));
          else figures.rows = numberIn(count, annotation);
        }
      }
    }
    group ??= unnamed();
    const ends = isWord(tokens[0], 'commit', 'rollback', 'end') && !tokens.some((token) => isWord(token, 'to'));
    if (!begins && !ends && tokens.length > 0) entries.push({ ...figures, statement, group });
    if (group.endsWith === 'statement' || (ends && group.endsWith === 'commit')) group = undefined;
  }
  return entries.map(({ group: { name, frequency = 1 }, ...entry }) => ({
    ...entry,
    transaction: name,
    frequency: frequency * entry.frequency,
  }));
}
