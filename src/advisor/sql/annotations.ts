// The statistics in the comments of a workload. What looks like one and cannot be read is an error, since a figure that
// was passed over would change the advice unseen.
import { quoted } from '../../types/errors.js';
import { amountOf, type Entry } from './entry.js';
import { sourceError } from './split-script.js';
import type { Token } from './tokens.js';

export interface Annotation {
  readonly key: string;
  readonly value: string;
  readonly line: number;
  readonly comment: Token;
}

const KEYS = 'transaction|frequency|repeat|rows';
const BARE_FIGURE = String.raw`\s+[\d.][\d.e+%]*\s*(?:[,;]|$)`;
/** Without a colon, a key needs a figure, so that prose may start with these words. */
const START = String.raw`@(?:${KEYS})\b|(?:${KEYS})(?:\s*[:=]|${BARE_FIGURE})`;
const ANNOTATION = new RegExp(`^(?:${START})`, 'i');
const BEFORE_KEY = new RegExp(String.raw`[\s,;]+(?=${START})`, 'i');
const PAIR = new RegExp(String.raw`^@?(${KEYS})\s*[:=]?\s*(.*?)[\s,;]*$`, 'i');
const BARE_NAME = /^transaction\s+\S/i;
const STRAY_FIGURE = /\b(?:freq|frequency|weight)\s*[:=]?\s*[\d.]*\d/i;
const DECORATION = /^[\s\-#/*=]+|[\s\-#/*=]+$/g;
const FORM = 'write it as in "transaction: name, frequency: 10"';

export function annotationsOf(comments: readonly Token[], file: string): Annotation[] {
  const lines = comments.flatMap((comment) =>
    comment.text
      .split('\n')
      .map((text, i) => ({ words: text.replace(DECORATION, ''), line: comment.line + i, comment })),
  );
  return lines.flatMap(({ words, line, comment }, i) => {
    const refuse = (): never => {
      throw sourceError(file, line, `the comment ${quoted(words)} is unclear; reword it, or ${FORM}`);
    };
    const isName =
      BARE_NAME.test(words) && (BEFORE_KEY.test(words) || /^@?frequency\b/i.test(lines[i + 1]?.words ?? ''));
    if (!isName && !ANNOTATION.test(words))
      return /^transaction\s+\S+$|\b(?:freq|frequency)\s*[:=]\s*\d/i.test(words) ? refuse() : [];
    return words.split(BEFORE_KEY).map((pair) => {
      const [, key = '', value = ''] = PAIR.exec(pair) ?? [];
      return STRAY_FIGURE.test(value) && /^t/i.test(key) ? refuse() : { key: key.toLowerCase(), value, line, comment };
    });
  });
}

export function figureOf({ key, value, line }: Annotation, file: string, text = value): number {
  const amount = /\d,\d/.test(value) ? undefined : amountOf(text);
  if (amount !== undefined) return amount;
  throw sourceError(file, line, `${key} must be a number of 0 or more, without separators, not ${quoted(value)}`);
}

/** What `repeat` and `rows` say of one statement. */
export function statementFigures(
  annotations: readonly Annotation[],
  file: string,
): Pick<Entry, 'frequency' | 'rows' | 'rowsByTable'> {
  const [general, rowsByTable] = [new Map<string, number>(), new Map<string, number>()];
  for (const annotation of annotations) {
    const { key, value, line } = annotation;
    for (const part of key === 'rows' ? value.split(/\s*,\s*|(?<=\d)\s+(?=\D\S*\s*=)/) : [value]) {
      const [, table, count = part] = (key === 'rows' && /^(\D.*?)(?:\s*[=:]\s*|\s+)(\S+)$/.exec(part)) || [];
      const [figures, name] = table ? [rowsByTable, table.replaceAll('"', '')] : [general, key];
      const figure = figureOf(annotation, file, count);
      if (figures.has(name)) throw sourceError(file, line, `${quoted(name)} is given twice for one statement`);
      figures.set(name, figure);
    }
  }
  return { frequency: general.get('repeat') ?? 1, rows: general.get('rows') ?? 1, rowsByTable };
}
