import { createToken, Lexer, type TokenType } from 'chevrotain';

function category(name: string, label: string): TokenType {
  return createToken({ name, label, pattern: Lexer.NA });
}

function symbol(name: string, text: string, ...categories: TokenType[]): TokenType {
  return createToken({ name, label: `"${text}"`, pattern: text, categories });
}

/** Any word, reserved or not. It may follow AS or a dot. */
export const Word = category('Word', 'a name');
export const Identifier = category('Identifier', 'a name');
export const Comparison = category('Comparison', 'a comparison');
/** The operators that bind tighter than comparisons. */
export const Operator = category('Operator', 'an operator');

export const Sign = category('Sign', 'a sign');

export const RESERVED_WORDS = [
  ...['ALL', 'AND', 'ANY', 'AS', 'ASC', 'BETWEEN', 'CASE', 'CAST', 'CHECK', 'CONSTRAINT', 'CREATE', 'CROSS'],
  ...['DEFAULT', 'DESC', 'DISTINCT', 'ELSE', 'END', 'EXCEPT', 'EXISTS', 'FALSE', 'FETCH', 'FOR', 'FOREIGN'],
  ...['FROM', 'FULL', 'GROUP', 'HAVING', 'ILIKE', 'IN', 'INNER', 'INTERSECT', 'INTO', 'IS', 'JOIN', 'LATERAL'],
  ...['LEFT', 'LIKE', 'LIMIT', 'NATURAL', 'NOT', 'NULL', 'OFFSET', 'ON', 'OR', 'ORDER', 'OUTER', 'PRIMARY'],
  ...['QUALIFY', 'REFERENCES', 'RETURNING', 'RIGHT', 'SELECT', 'SOME', 'TABLE', 'THEN', 'TO', 'TRUE', 'UNION'],
  ...['UNIQUE', 'USING', 'VALUES', 'WHEN', 'WHERE', 'WINDOW', 'WITH'],
] as const;

/** Keywords that are also names. */
const UNRESERVED_WORDS = [
  ...['ACTION', 'ADD', 'ALTER', 'ALWAYS', 'ANALYZE', 'ANTI', 'APPROXIMATE', 'ASOF', 'BEGIN', 'BOTH', 'BY', 'CASCADE'],
  ...['COLUMN', 'COMMIT', 'CONFLICT', 'COPY', 'CUBE', 'CURRENT', 'DATA', 'DELETE', 'DESCRIBE', 'DO', 'DROP', 'ERROR'],
  ...['ESCAPE', 'EVERY', 'EXCLUDE', 'EXPLAIN', 'EXTRACT', 'FILTER', 'FIRST', 'FOLLOWING', 'GENERATED', 'GROUPING'],
  ...['GROUPS', 'IDENTITY', 'IF', 'IGNORE', 'INCREMENT', 'INDEX', 'INDEXED', 'INSERT', 'INTERVAL', 'KEY', 'LAST'],
  ...['LEADING', 'MATERIALIZED', 'NEXT', 'NO', 'NOTHING', 'NULLS', 'ONLY', 'OVER', 'PARTITION', 'PERIOD', 'POSITION'],
  ...['PRECEDING', 'PRECISION', 'RANGE', 'RECURSIVE', 'REDUCE', 'REINDEX', 'RENAME', 'REPLACE', 'RESET', 'RESPECT'],
  ...['RESTRICT', 'ROLLBACK', 'ROLLUP', 'ROW', 'ROWS', 'SEMI', 'SET', 'SETS', 'SHOW', 'SIMILAR', 'START'],
  ...['SUBSTRING', 'SUMMARIZE', 'TEMP', 'TEMPORARY', 'TIME', 'TRAILING', 'TRANSACTION', 'TRIM', 'TRUNCATE'],
  ...['TRY_CAST', 'TYPE', 'UNBOUNDED', 'UPDATE', 'VARYING', 'VIEW', 'WEIGHTS', 'WITHIN', 'WITHOUT', 'WORK', 'ZONE'],
  ...['CHECKPOINT', 'GPU', 'LOAD', 'RELEASE', 'SAVEPOINT', 'UNLOAD'],
] as const;

export type Keyword = (typeof RESERVED_WORDS)[number] | (typeof UNRESERVED_WORDS)[number];

function keywords(words: readonly string[], categories: TokenType[]): [string, TokenType][] {
  return words.map((name) => [name, createToken({ name, label: name, pattern: Lexer.NA, categories })]);
}

export const KEYWORDS: ReadonlyMap<string, TokenType> = new Map([
  ...keywords(RESERVED_WORDS, [Word]),
  ...keywords(UNRESERVED_WORDS, [Word, Identifier]),
]);

/** The keywords by name. The lexer reads them as plain words and then looks them up. */
export const K = Object.fromEntries(KEYWORDS) as Record<Keyword, TokenType>;

const NAME = { label: 'a name', categories: [Word, Identifier] };

export const PlainName = createToken({
  name: 'PlainName',
  pattern: /[A-Za-z_\u00a1-\uffff][\w$\u00a1-\uffff]*/,
  ...NAME,
});
export const QuotedName = createToken({ name: 'QuotedName', pattern: /"[^"]*(?:""[^"]*)*"/, ...NAME });
export const StringLiteral = createToken({ name: 'StringLiteral', label: 'a string', pattern: /'[^']*(?:''[^']*)*'/ });
export const BlobLiteral = createToken({ name: 'BlobLiteral', label: 'a blob', pattern: /[xX]'[^']*'/ });
export const NumberLiteral = createToken({
  name: 'NumberLiteral',
  label: 'a number',
  pattern: /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/,
});
export const Parameter = createToken({ name: 'Parameter', label: 'a parameter', pattern: /\?|\$\d+|:[A-Za-z_]\w*/ });
export const OpenComment = symbol('OpenComment', '/*');
export const LeftParen = symbol('LeftParen', '(');
export const RightParen = symbol('RightParen', ')');
export const Comma = symbol('Comma', ',');
export const Dot = symbol('Dot', '.');
export const Semicolon = symbol('Semicolon', ';');
export const DoubleColon = symbol('DoubleColon', '::');
export const Arrow = createToken({ name: 'Arrow', label: '"=>"', pattern: /=>|:=/ });
export const Equals = createToken({ name: 'Equals', label: '"="', pattern: /==?/, categories: [Comparison] });
export const Star = symbol('Star', '*', Operator);
export const Plus = symbol('Plus', '+', Operator, Sign);
export const Minus = symbol('Minus', '-', Operator, Sign);

/** In the order in which the lexer tries them. */
export const VOCABULARY: TokenType[] = [
  createToken({ name: 'Space', pattern: /[ \t\r\n\f\u00a0\ufeff]+|--[^\r\n]*|\/\*[^]*?\*\//, group: Lexer.SKIPPED }),
  ...[OpenComment, BlobLiteral, PlainName, QuotedName, StringLiteral, NumberLiteral, DoubleColon, Arrow, Parameter],
  createToken({ name: 'OtherOperator', pattern: /->>?|\|\||<<|>>|!?~\*?|[/%^&|]/, categories: [Operator] }),
  ...[LeftParen, RightParen, Comma, Dot, Semicolon, Equals, Star, Plus, Minus],
  createToken({ name: 'Inequality', pattern: /<>|!=|<=|>=|<|>/, categories: [Comparison] }),

  ...[Word, Identifier, Comparison, Operator, Sign, ...KEYWORDS.values()],
];
