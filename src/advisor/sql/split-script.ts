// Cuts a script into statements without parsing them, so that one which cannot be read spoils no other.
import { MAX_DEPTH } from '../../parser/token-grammar.js';
import { defined, PleatError, SqlState } from '../../types/errors.js';
import type { Dialect } from './dialects.js';
import { startsStatement } from './statement-starts.js';
import { isWord, type Token } from './tokens.js';

export interface Source {
  readonly text: string;
  /** For messages. */
  readonly file: string;
}

export interface ScriptStatement {
  readonly line: number;
  readonly tokens: readonly Token[];
  /** Those before it, within it, and after it on its last line. */
  readonly comments: Token[];
  /** How many of the comments stand before it. */
  readonly leading: number;
  /** What keeps it from being read. */
  readonly problem?: string;
}

export function sourceError(file: string, line: number, problem: string): PleatError {
  return new PleatError(SqlState.syntaxError, `${file}:${line}: ${problem}`);
}

const NAME_PATTERNS: Partial<Record<string, string>> = {
  '"': '"[^"]*(?:""[^"]*)*"',
  '`': '`[^`]*(?:``[^`]*)*`',
  '[': String.raw`\[[^\]]*(?:\]\][^\]]*)*\]`,
};

function patternOf({ name, nameQuotes, hasBackslashes }: Dialect): RegExp {
  const escaped = (quote: string): string =>
    String.raw`${quote}[^${quote}\\]*(?:(?:\\[^]|${quote}${quote})[^${quote}\\]*)*${quote}`;
  const strings = hasBackslashes ? `${escaped("'")}|${escaped('"')}` : `[eE]${escaped("'")}|'[^']*(?:''[^']*)*'`;
  // In PostgreSQL, ?|, ?& and <@ are operators.
  const variable = String.raw`(?<![\w:\]])${name === 'postgresql' ? '(?!(?<=<)@)' : ''}[:@]@?[A-Za-z_]\w*`;
  const parameter = String.raw`\$\d+|\?(?![|&](?![|&]))\d*|${variable}|(?<![\w)])%(?:\(\w+\))?s\b`;
  const sending = String.raw`(?:g|gx|gset|aset)\b`;
  const kinds = {
    // A backslash starts a command of psql. mysqldump puts its views in comments that MySQL runs.
    space: String.raw`\s+|\\(?=;)|\\(?!${sending}).*${hasBackslashes ? String.raw`|/\*!500(?:01|13)\b|\*/(?!\*)` : ''}`,
    comment: String.raw`--.*|/\*[^]*?\*/${hasBackslashes ? '|#.*' : ''}`,
    string: String.raw`(?:[nNbBxX]|_\w+)?(?:${strings})|(?<tag>\$(?:[A-Za-z_]\w*)?\$)[^]*?\k<tag>`,
    name: Array.from(nameQuotes, (quote) => NAME_PATTERNS[quote]).join('|'),
    parameter,
    number: String.raw`0x[\da-fA-F]+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`,
    end: name === 'transactsql' ? String.raw`;|^[gG][oO](?=[ \t]*$)` : String.raw`;|\\${sending}.*`,
    word: String.raw`[A-Za-z_\u00a1-\uffff][\w$\u00a1-\uffff]*`,
    unclosed: String.raw`['"\x60]|/\*`,
    symbol: String.raw`::|\?[|&]|(?:(?!--|/\*|${parameter})[+\-/<>=~!@#%^&|])+|[^]`,
  };
  return new RegExp(
    Object.entries(kinds)
      .map(([kind, pattern]) => `(?<${kind}>${pattern})`)
      .join('|'),
    'my',
  );
}

const patterns = new Map<string, RegExp>();
const KINDS = [
  'space',
  'word',
  'symbol',
  'comment',
  'string',
  'name',
  'parameter',
  'number',
  'end',
  'unclosed',
] as const;
const END_OF_COPY = /^\\\.$/gm;

/** Lines are counted from `firstLine`. Comments after the last statement make one without tokens. */
export function splitScript(given: string, dialect: Dialect, firstLine = 1): ScriptStatement[] {
  const text = given.replace(/\r\n?/g, '\n');
  const pattern = patterns.get(dialect.name) ?? patternOf(dialect);
  patterns.set(dialect.name, pattern);
  const statements: ScriptStatement[] = [];
  let [levels, comments, problem]: [Token[][], Token[], string?] = [[[]], []];
  // The first `settled` comments are the statement's, even if the next one starts without a semicolon.
  let [line, endLine, leading, settled] = [firstLine, 0, 0, 0];
  const finish = (): void => {
    const tokens = defined(levels[0]);
    if (levels.length > 1) problem ??= 'a bracket is not closed';
    statements.push({
      line: tokens[0]?.line ?? line,
      tokens,
      comments,
      leading: tokens.length > 0 ? leading : comments.length,
      problem,
    });
    [levels, comments, problem, endLine] = [[[]], [], undefined, line];
  };

  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(text));) {
    const { groups = {} } = match;
    const kind = defined(KINDS.find((name) => groups[name] !== undefined));
    const token = { kind, text: match[0], line, items: [] } as Token;
    if (
      kind === 'word' &&
      levels.length === 1 &&
      startsStatement(token, defined(levels[0]), text, match.index, dialect)
    ) {
      const next = comments.splice(settled);
      finish();
      comments = next;
    }
    const [tokens, level] = [defined(levels[0]), defined(levels.at(-1))];
    if (tokens.length === 0) leading = comments.length;
    if (kind === 'unclosed') {
      level.push({ kind: 'symbol', text: match[0], line, items: [] });
      problem = `the ${match[0] === '/*' ? 'comment' : 'quote'} on line ${line} is not closed`;
      if (match[0] === '`' && !dialect.nameQuotes.includes('`'))
        problem = 'names in backticks need a dialect, such as mysql';
      break;
    } else if (kind === 'end') {
      if (tokens.length > 0) finish();
      if (isWord(tokens[0], 'copy') && isWord(tokens.at(-1), 'stdin')) {
        END_OF_COPY.lastIndex = pattern.lastIndex;
        pattern.lastIndex = END_OF_COPY.exec(text)?.index ?? text.length;
      }
    } else if (kind === 'comment') {
      const owner = tokens.length === 0 && line === endLine ? statements.at(-1)?.comments : comments;
      owner?.push(token);
    } else if (match[0] === '(' || match[0] === '[') {
      const items: Token[] = [];
      if (levels.length > MAX_DEPTH) problem = `brackets nest more than ${MAX_DEPTH} levels deep`;
      else
        level.push({ kind: 'group', text: match[0], line, items, isAttached: /\S/.test(text.charAt(match.index - 1)) });
      levels.push(items);
    } else if ((match[0] === ')' || match[0] === ']') && levels.length > 1) {
      levels.pop();
    } else if (kind !== 'space') {
      level.push(token);
    }
    if (kind !== 'space' && (kind !== 'comment' || line === tokens.at(-1)?.line)) settled = comments.length;
    line += text.slice(match.index, pattern.lastIndex).split('\n').length - 1;
  }
  if (defined(levels[0]).length + comments.length > 0) finish();
  return statements;
}
