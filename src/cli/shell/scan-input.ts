// Cuts the shell's input into tokens and statements. Unlike the parser's lexer, it takes any text, however unfinished.

export interface Token {
  readonly kind: 'space' | 'comment' | 'string' | 'name' | 'number' | 'word' | 'symbol' | 'command';
  readonly text: string;
  readonly start: number;
  /** A string, a quoted name or a comment that lacks its end. */
  readonly isOpen: boolean;
}

/** A statement or a dot command. */
export interface Piece {
  readonly text: string;
  readonly start: number;
  readonly isCommand: boolean;
  readonly isFinished: boolean;
}

const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['space', /\s+/y],
  ['word', /[A-Za-z_\u00a1-\uffff][\w$\u00a1-\uffff]*/y],
  ['number', /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['comment', /--[^\r\n]*/y],
];
const COMMAND = /\.(?!\d)[^\r\n]*/y;

function matchAt(pattern: RegExp, text: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? text.slice(start, pattern.lastIndex) : undefined;
}

function tokenAt(text: string, start: number, beginsStatement: boolean): Token {
  const upTo = (kind: Token['kind'], found: number, length: number): Token => ({
    kind,
    text: text.slice(start, found < 0 ? undefined : found + length),
    start,
    isOpen: found < 0,
  });
  const first = text.charAt(start);
  if (first === "'" || first === '"') {
    let end = text.indexOf(first, start + 1);
    while (end >= 0 && text[end + 1] === first) end = text.indexOf(first, end + 2);
    return upTo(first === "'" ? 'string' : 'name', end, 1);
  }
  if (text.startsWith('/*', start)) return upTo('comment', text.indexOf('*/', start + 2), 2);
  const command = beginsStatement ? matchAt(COMMAND, text, start) : undefined;
  if (command) return { kind: 'command', text: command, start, isOpen: false };
  for (const [kind, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, start);
    if (found) return { kind, text: found, start, isOpen: false };
  }
  return { kind: 'symbol', text: first, start, isOpen: false };
}

export function isBlank({ kind, isOpen }: Token): boolean {
  return kind === 'space' || (kind === 'comment' && !isOpen);
}

/** Together they are the whole text. A dot command stands where a statement could, and ends with its line. */
export function* tokensOf(text: string): Generator<Token> {
  for (let start = 0, beginsStatement = true; start < text.length;) {
    const token = tokenAt(text, start, beginsStatement);
    if (!isBlank(token)) beginsStatement = token.kind === 'command' || token.text === ';';
    start += token.text.length;
    yield token;
  }
}

export function* piecesOf(text: string): Generator<Piece> {
  let start: number | undefined;
  for (const token of tokensOf(text)) {
    if (token.kind === 'command') yield { text: token.text, start: token.start, isCommand: true, isFinished: true };
    else if (token.text === ';') {
      if (start !== undefined)
        yield { text: text.slice(start, token.start + 1), start, isCommand: false, isFinished: true };
      start = undefined;
    } else if (!isBlank(token)) start ??= token.start;
  }
  if (start !== undefined) yield { text: text.slice(start), start, isCommand: false, isFinished: false };
}

export function isComplete(text: string): boolean {
  return [...piecesOf(text)].every(({ isFinished }) => isFinished);
}

/** The text of a string or a quoted name, or a word as it is. */
export function unquoted({ kind, text, isOpen }: Token): string {
  if (kind !== 'string' && kind !== 'name') return text;
  const quote = text.charAt(0);
  return text.slice(1, isOpen ? undefined : -1).replaceAll(quote + quote, quote);
}
