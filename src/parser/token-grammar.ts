// The grammar is one chevrotain parser, built in layers: tokens, types, expressions, queries and
// statements. It looks one token ahead; a GATE looks further where that is not enough.
//
// Chevrotain records each rule by running it once on dummy tokens, with placeholders for the results
// of sub-rules. Code that inspects such results, or throws, runs inside ACTION.
import {
  EmbeddedActionsParser,
  EOF,
  type IParserErrorMessageProvider,
  type IToken,
  type ParserMethod,
  tokenLabel,
  tokenMatcher,
  type TokenType,
} from 'chevrotain';
import { PleatError, type Position, quoted, SqlState, unsupported } from '../types/errors.js';
import { didYouMean } from '../types/names.js';
import type { Name } from './ast.js';
import { LAZY_LOOKAHEAD } from './lazy-lookahead.js';
import {
  Comma,
  Dot,
  Identifier,
  K,
  LeftParen,
  PlainName,
  QuotedName,
  RightParen,
  StringLiteral,
  VOCABULARY,
  Word,
} from './tokens.js';

/** How deep expressions and queries may nest. Every later stage recurses over that depth. */
export const MAX_DEPTH = 250;
/** A term of a chain such as `a + b + c` takes less of the stack than a pair of parentheses does. */
export const CHAIN_LINK = 0.25;

const QUERY_STARTS = [K.SELECT, K.WITH, K.VALUES, K.FROM];
const QUERY_CONTINUATIONS = [RightParen, K.UNION, K.INTERSECT, K.EXCEPT, K.ORDER, K.LIMIT, K.OFFSET, K.FETCH];
const CLAUSE_WORDS = ['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'OFFSET', 'JOIN', 'UNION'];

function describeToken(token: IToken | undefined): string {
  return !token || token.tokenType === EOF ? 'the end of the input' : quoted(token.image);
}

function expectation(types: readonly (TokenType | undefined)[], actual: IToken | undefined, summary?: string): string {
  const labels = [...new Set(types.flatMap((type) => (type ? [tokenLabel(type)] : [])))];
  const expected = summary ?? labels.join(', ').replace(/, (?!.*, )/, ' or ');
  const words = labels.filter((label) => /^[A-Z]+$/.test(label));
  const hint = actual?.tokenType === PlainName ? didYouMean(actual.image, words) : '';
  const reserved =
    actual && expected === 'a name' && tokenMatcher(actual, Word) ? ', a reserved word; write it in double quotes' : '';
  return `expected ${expected} but found ${describeToken(actual)}${hint}${reserved}`;
}

const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) => expectation([expected], actual),
  buildNotAllInputParsedMessage: ({ firstRedundant }) => expectation([], firstRedundant, 'the end of the statement'),
  buildNoViableAltMessage: ({ expectedPathsPerAlt, actual, customUserDescription }) =>
    expectation(
      expectedPathsPerAlt.flat().map((path) => path[0]),
      actual[0],
      customUserDescription,
    ),
  buildEarlyExitMessage: ({ expectedIterationPaths, actual, customUserDescription }) =>
    expectation(
      expectedIterationPaths.map((path) => path[0]),
      actual[0],
      customUserDescription,
    ),
};

export function unquote(image: string): string {
  const quote = image.charAt(0);
  return image.slice(1, -1).replaceAll(quote + quote, quote);
}

export abstract class TokenGrammar extends EmbeddedActionsParser {
  protected text = '';
  protected depth = 0;

  constructor() {
    super(VOCABULARY, {
      maxLookahead: 1,
      lookaheadStrategy: LAZY_LOOKAHEAD,
      skipValidations: true,
      errorMessageProvider: MESSAGES,
    });
  }

  protected at(token: IToken): Position {
    return {
      text: this.text,
      offset: Number.isNaN(token.startOffset) ? this.text.trimEnd().length : token.startOffset,
    };
  }

  protected here(): Position {
    return this.at(this.LA(1));
  }

  protected sees(ahead: number, ...types: TokenType[]): boolean {
    const token = this.LA(ahead);
    for (const type of types) if (tokenMatcher(token, type)) return true;
    return false;
  }

  /** Consumes a token if it is next. `index` tells apart the uses in one rule. */
  protected accept(index: number, type: TokenType): boolean {
    return this.option(index, () => this.consume(index, type)) !== undefined;
  }

  protected oneOf(index: number, ...types: TokenType[]): IToken {
    this.or(
      index,
      types.map((type) => ({ ALT: () => this.consume(index, type) })),
    );
    return this.LA(0);
  }

  /** What follows a keyword. */
  protected after<T>(index: number, keyword: TokenType, rule: ParserMethod<[], T>): T {
    this.consume(index, keyword);
    return this.subrule(index, rule);
  }

  /** What follows a keyword, if the keyword is there. */
  protected clause<T>(index: number, keyword: TokenType, rule: ParserMethod<[], T>): T | undefined {
    return this.option(index, () => this.after(index, keyword, rule));
  }

  /** Consumes a series of keywords that stands for `meaning`. */
  protected phrase<const T>(index: number, types: readonly TokenType[], meaning: T): T {
    for (const type of types) this.consume(index, type);
    return meaning;
  }

  /** One or more items, separated by commas. A rule can have one such list. */
  protected commaList<T>(item: () => T, expected?: string): T[] {
    const items: T[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: Comma, DEF: () => items.push(item()), ERR_MSG: expected });
    return items;
  }

  protected parenthesized<T>(index: number, inside: () => T): T {
    this.consume(index, LeftParen);
    const result = inside();
    this.consume(index, RightParen);
    return result;
  }

  protected descend(levels = 1): void {
    if ((this.depth += levels) <= MAX_DEPTH || this.RECORDING_PHASE) return;
    throw new PleatError(
      SqlState.statementTooComplex,
      `the statement nests more than ${MAX_DEPTH} levels deep`,
      this.here(),
    );
  }

  /** Runs a part of a rule one level deeper, and undoes any `descend` inside it. */
  protected nested<T>(inside: () => T): T {
    const { depth } = this;
    this.descend();
    const result = inside();
    this.depth = depth;
    return result;
  }

  protected refuse(what: string, token: IToken): never {
    return this.ACTION(() => {
      throw unsupported(what, this.at(token));
    });
  }

  protected expected(what: string): never {
    return this.ACTION(() => {
      throw new PleatError(SqlState.syntaxError, `syntax error: ${expectation([], this.LA(1), what)}`, this.here());
    });
  }

  /** A misspelt keyword reads as an alias, so the fault often shows one token late. */
  protected expectedEnd(): never {
    const hints = [this.LA(1), this.LA(0)].map(({ tokenType, image }) =>
      tokenType === PlainName && image.length > 3 ? didYouMean(image, CLAUSE_WORDS) : '',
    );
    const message = expectation([], this.LA(1), 'the end of the statement') + (hints.find(Boolean) ?? '');
    return this.ACTION(() => {
      throw new PleatError(SqlState.syntaxError, `syntax error: ${message}`, this.here());
    });
  }

  /** Whether the tokens from `ahead` on start a query: `(SELECT 1) UNION` does, `(SELECT 1) + 1` does not. */
  protected seesQuery(ahead: number): boolean {
    let opened = 0;
    while (this.sees(ahead + opened, LeftParen) && opened <= MAX_DEPTH) opened++;
    const describes =
      this.sees(ahead + opened, K.DESCRIBE, K.SUMMARIZE) && this.sees(ahead + opened + 1, Identifier, ...QUERY_STARTS);
    if (!describes && !this.sees(ahead + opened, ...QUERY_STARTS)) return false;
    for (let i = ahead + opened, depth = opened; opened > 0 && !this.sees(i, EOF); i++) {
      depth += Number(this.sees(i, LeftParen)) - Number(this.sees(i, RightParen));
      if (depth >= opened) continue;
      if (!this.sees(i + 1, ...QUERY_CONTINUATIONS)) return false;
      opened--;
    }
    return true;
  }

  /** The text from `start` to the end of the last token consumed. */
  protected sourceFrom(start: Position): string {
    const last = this.LA(0);
    return this.text.slice(start.offset, last.startOffset + last.image.length);
  }

  protected nameOf(token: IToken): Name {
    const text = token.tokenType === QuotedName ? unquote(token.image) : token.image;
    if (token.image === '""') throw new PleatError(SqlState.syntaxError, 'a name cannot be empty', this.at(token));
    return { text, at: this.at(token) };
  }

  protected readonly identifier = this.RULE('identifier', (): Name => this.nameOf(this.CONSUME(Identifier)));

  /** Only the information schema has a qualified name. */
  protected readonly tableName = this.RULE('tableName', (): Name => {
    const first = this.SUBRULE(this.identifier);
    const second = this.OPTION(() => this.after(0, Dot, this.word));
    return second ? { ...first, text: `${first.text}.${second.text}` } : first;
  });

  protected readonly word = this.RULE('word', (): Name => this.nameOf(this.CONSUME(Word)));

  protected readonly string = this.RULE('string', (): string => unquote(this.CONSUME(StringLiteral).image));

  protected readonly nameList = this.RULE('nameList', (): Name[] =>
    this.parenthesized(0, () => this.commaList(() => this.SUBRULE(this.identifier))),
  );
}
