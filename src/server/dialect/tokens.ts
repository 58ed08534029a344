// PostgreSQL's SQL as trees of tokens, with a branch for each pair of brackets. A token already has Pleat's spelling.
import { quoteString } from '../../parser/quote.js';
import { MAX_DEPTH } from '../../parser/token-grammar.js';
import { PleatError, SqlState } from '../../types/errors.js';
import { MOST_TOKENS } from '../limits.js';
import { decodeText } from '../wire/body.js';
import { errorAt } from '../wire/faults.js';

interface Placed {
  /** The space and comments before it. */
  readonly gap: string;
  /** In the client's text; -1 for what the server has added. */
  readonly offset: number;
}

export interface Token extends Placed {
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'parameter' | 'symbol';
  /** A word is in lower case. */
  readonly text: string;
}

export interface Group extends Placed {
  readonly kind: '(' | '[';
  readonly items: readonly Item[];
  /** If it stands for an array whose elements are known. */
  readonly elements?: readonly (readonly Item[])[];
  /** It gives the length or the last place of an array of the catalog. */
  readonly isArrayBound?: boolean;
  /** An array within that `_pg_expandarray` takes apart, for which the query around must give a row for each element. */
  readonly expands?: readonly Item[];
}

export type Item = Token | Group;

const FEW_TOKENS = 100;
const SPACE = /[ \t\r\n\f\v\u00a0\ufeff]+|--[^\r\n]*/y;
const COMMENT_MARK = /\/\*|\*\//g;
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u00a1-\uffff][\w\u00a1-\uffff]*)?\$/y;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['string', /[eE]'[^'\\]*(?:(?:\\.|'')[^'\\]*)*'|[xXnN]?'[^']*(?:''[^']*)*'/sy],
  ['word', /[A-Za-z_\u00a1-\uffff][\w$\u00a1-\uffff]*/y],
  ['number', /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y],
  ['name', /"[^"]*(?:""[^"]*)*"/y],
  ['parameter', /\$\d+/y],
  ['symbol', /::|:=|!?~~?\*?|->>?|\|\||<<|>>|<>|[!<>=]=|=>|[^'"]/uy],
];
const CONTROLS: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** What a backslash makes of the characters after it, in E'...' and in COPY's text. Each character stands for a byte. */
export function escapedByte(code: string): string {
  if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8) & 255);
  return /^x./.test(code) ? String.fromCharCode(parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code);
}

function unescaped(body: string): string {
  const octets = (text: string): string => Buffer.from(text).toString('latin1');
  const replaced = octets(body).replace(
    /''|((?:\\u[\da-fA-F]{4})+)|\\U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|\\([0-7]{1,3}|x[\da-fA-F]{1,2}|.)/gs,
    (_, units?: string, point?: string, code?: string) => {
      if (units) return octets(JSON.parse(`"${units}"`) as string);
      return point ? octets(String.fromCodePoint(parseInt(point, 16))) : escapedByte(code ?? "'");
    },
  );
  return decodeText(Buffer.from(replaced, 'latin1'));
}

function spelling(kind: Token['kind'], image: string): string {
  if (kind === 'word') return image.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  if (kind !== 'string') return image;
  return /^e/i.test(image) ? quoteString(unescaped(image.slice(2, -1))) : image.replace(/^n/i, '');
}

class Scanner {
  private position = 0;

  constructor(private readonly source: string) {}

  next(): Token | undefined {
    const gap = this.skipGap();
    const { source, position: offset } = this;
    if (offset === source.length) return undefined;
    const tag = this.match(DOLLAR_QUOTE);
    if (tag) {
      const end = source.indexOf(tag, this.position);
      if (end < 0) this.fail('this string has no end', offset);
      this.position = end + tag.length;
      return { kind: 'string', text: quoteString(source.slice(offset + tag.length, end)), gap, offset };
    }
    for (const [kind, pattern] of PATTERNS) {
      const image = this.match(pattern);
      if (image) return { kind, text: spelling(kind, image), gap, offset };
    }
    return this.fail('this has no closing quote', offset);
  }

  fail(problem: string, offset: number): never {
    throw errorAt(SqlState.syntaxError, `syntax error: ${problem}`, this.source, offset);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const image = pattern.exec(this.source)?.[0];
    this.position += image?.length ?? 0;
    return image;
  }

  /** Comments nest here and not in Pleat, so a space takes their place. */
  private skipGap(): string {
    for (let gap = ''; ;) {
      const start = this.position;
      if (this.source.startsWith('/*', start)) {
        COMMENT_MARK.lastIndex = start + 2;
        for (let depth = 1; depth > 0;)
          depth += (COMMENT_MARK.exec(this.source) ?? this.fail('this comment has no end', start))[0] === '/*' ? 1 : -1;
        [this.position, gap] = [COMMENT_MARK.lastIndex, `${gap} `];
      } else gap += this.match(SPACE) ?? '';
      if (this.position === start) return gap;
    }
  }
}

/** A string that may be an array counts for its elements too. */
export function weightOf({ text }: Token): number {
  let weight = 1;
  if (/^'\s*\{/.test(text)) for (let at = 0; (at = text.indexOf(',', at) + 1) > 0;) weight += 2;
  return weight;
}

export function tokenize(source: string): Item[] {
  const scanner = new Scanner(source);
  const open: { readonly bracket: Token; readonly outer: Item[] }[] = [];
  let items: Item[] = [];
  for (let token, weight = 0; (token = scanner.next());) {
    if ((weight += weightOf(token)) > MOST_TOKENS)
      throw new PleatError(
        SqlState.programLimitExceeded,
        `the SQL has more than ${MOST_TOKENS} tokens; load data with COPY`,
      );
    if (is(token, '(', '[')) {
      if (open.push({ bracket: token, outer: items }) > MAX_DEPTH)
        throw errorAt(SqlState.statementTooComplex, `brackets nest more than ${MAX_DEPTH} deep`, source, token.offset);
      items = [];
    } else if (is(token, ')', ']')) {
      const [kind, last] = [token.text === ')' ? '(' : '[', open.pop()] as const;
      if (last?.bracket.text !== kind) return scanner.fail(`this "${token.text}" closes nothing`, token.offset);
      last.outer.push({ kind, items, gap: last.bracket.gap, offset: last.bracket.offset });
      items = last.outer;
    } else items.push(token);
  }
  const unclosed = open.pop()?.bracket;
  return unclosed ? scanner.fail(`this "${unclosed.text}" is not closed`, unclosed.offset) : items;
}

/** Whether it is one of these words or symbols. */
export function is(item: Item | undefined, ...texts: string[]): boolean {
  return (item?.kind === 'word' || item?.kind === 'symbol') && texts.includes(item.text);
}

export function isGroup(item: Item | undefined): item is Group {
  return item !== undefined && 'items' in item;
}

/** What a word, a name or a string stands for. */
export function contentOf(item: Item | undefined): string | undefined {
  if (!item || isGroup(item)) return undefined;
  const [quote] = /^['"]/.exec(item.text) ?? [];
  return quote ? item.text.slice(1, -1).replaceAll(quote + quote, quote) : item.text;
}

export function splitAt(items: readonly Item[], separator: string): Item[][] {
  const parts: Item[][] = items.length > 0 ? [[]] : [];
  for (const item of items) {
    if (is(item, separator)) parts.push([]);
    else parts.at(-1)?.push(item);
  }
  return parts;
}

export function* tokensOf(items: readonly Item[]): Generator<Token> {
  for (const item of items) {
    if (isGroup(item)) yield* tokensOf(item.items);
    else yield item;
  }
}

/** It looks only at the first few, since a translation may repeat its parts many times over. */
export function beginsWithAny(items: readonly Item[], test: (token: Token) => boolean): boolean {
  let left = FEW_TOKENS;
  for (const token of tokensOf(items)) if (left-- === 0 || test(token)) return left >= 0;
  return false;
}
