// SQL of any dialect as a tree of tokens, in which brackets hold what is between them.

export interface Token {
  readonly kind: 'word' | 'name' | 'string' | 'parameter' | 'number' | 'symbol' | 'comment' | 'group';
  /** As it is written; for a group, its opening bracket. */
  readonly text: string;
  readonly line: number;
  /** Of a group. */
  readonly items: Token[];
  /** No space stands before the group, which for some parsers tells a call. */
  readonly isAttached?: boolean;
  /** What the source has in the place of a token that was rewritten. */
  readonly written?: string;
}

/** A token that stands in for `source`. */
export function made(kind: Token['kind'], text: string, source: Token, items: Token[] = []): Token {
  return { kind, text, line: source.line, items, written: source.written ?? source.text };
}

/** With all that is in brackets. */
export function flattened(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token) => [token, ...flattened(token.items)]);
}

export function isWord(token: Token | undefined, ...words: string[]): boolean {
  return token?.kind === 'word' && words.includes(token.text.toLowerCase());
}

export function isSymbol(token: Token | undefined, text: string): boolean {
  return token?.kind === 'symbol' && token.text === text;
}

export function isName(token: Token | undefined): boolean {
  return token?.kind === 'word' || token?.kind === 'name';
}

export function isGroup(token: Token | undefined, bracket = '('): boolean {
  return token?.kind === 'group' && token.text === bracket;
}

export function unquoted({ kind, text }: Token): string {
  const close = text.slice(-1);
  return kind === 'name' ? text.slice(1, -1).replaceAll(close + close, close) : text;
}

export function inBackticks(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (isSymbol(token, ',')) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts.filter((part) => part.length > 0);
}

/** Goes through the tokens of one level. */
export class Cursor {
  constructor(
    private readonly tokens: readonly Token[],
    public position = 0,
  ) {}

  get rest(): Token[] {
    return this.tokens.slice(this.position);
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.position + ahead];
  }

  next(): Token | undefined {
    return this.tokens[this.position++];
  }

  /** Takes the first of the phrases that comes next, if any does. */
  accept(...phrases: string[]): boolean {
    const words = phrases
      .map((phrase) => phrase.split(' '))
      .find((phrase) => phrase.every((word, i) => isWord(this.peek(i), word)));
    this.position += words?.length ?? 0;
    return words !== undefined;
  }

  group(bracket = '('): Token[] | undefined {
    return isGroup(this.peek(), bracket) ? this.next()?.items : undefined;
  }

  /** The parts of a name such as `schema.table`; none if no name comes next. */
  path(): Token[] {
    const parts: Token[] = [];
    for (let part; isName((part = this.peek())) && part; this.position++) {
      parts.push(part);
      this.position++;
      if (!isSymbol(this.peek(), '.') || !isName(this.peek(1))) break;
    }
    return parts;
  }
}

/** SQL in which each token stands on its own line, counted from `firstLine`, so that a parser's errors point at the source. */
export function render(tokens: readonly Token[], firstLine: number, byOffset?: Map<number, Token>): string {
  let [sql, line, isJoined] = ['', firstLine, true];
  const write = (token: Token): void => {
    const joins = isJoined || token.text === '.' || token.isAttached;
    sql += (token.line > line ? '\n'.repeat(token.line - line) : joins ? '' : ' ') + token.text;
    byOffset?.set(sql.length - token.text.length, token);
    [line, isJoined] = [Math.max(line, token.line), token.text === '.' || token.kind === 'group'];
    token.items.forEach(write);
    if (token.kind === 'group') [sql, isJoined] = [sql + (token.text === '(' ? ')' : ']'), false];
  };
  tokens.forEach(write);
  return sql;
}
