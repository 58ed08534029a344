// Reads the short statements that only the server knows, token by token.
import { quoted, SqlState } from '../../types/errors.js';
import { contentOf, is, isGroup, type Item } from '../dialect/tokens.js';
import { errorAt } from '../wire/faults.js';

export class Words {
  private position = 0;

  constructor(
    private readonly items: readonly Item[],
    private readonly source: string,
  ) {}

  get next(): Item | undefined {
    return this.items[this.position];
  }

  /** Takes the first of these phrases that comes next, and gives it. */
  accept(...phrases: string[]): string | undefined {
    const phrase = phrases.find((words) =>
      words.split(' ').every((word, i) => is(this.items[this.position + i], word)),
    );
    this.position += phrase?.split(' ').length ?? 0;
    return phrase;
  }

  expect(...phrases: string[]): string {
    return this.accept(...phrases) ?? this.fail(phrases.join(' or ').toUpperCase().replaceAll(' OR ', ' or '));
  }

  /** A word, a name, a string or a number. */
  value(what: string): string {
    const sign = this.accept('-', '+') === '-' ? '-' : '';
    const text = this.next?.kind === 'symbol' ? undefined : contentOf(this.next);
    if (text === undefined) this.fail(what);
    this.position++;
    return sign + text;
  }

  /** What is in the parentheses that come next, if any do. */
  inside(): Words | undefined {
    const { next } = this;
    if (next?.kind !== '(') return undefined;
    this.position++;
    return new Words(next.items, this.source);
  }

  rest(): Item[] {
    return this.items.slice(this.position, (this.position = this.items.length));
  }

  end<T>(result: T): T {
    return this.next ? this.fail('the end of the statement') : result;
  }

  fail(expected: string): never {
    const { next, source } = this;
    const found = next ? quoted(isGroup(next) ? next.kind : next.text) : 'the end of the input';
    const offset = (next ?? this.items.at(-1))?.offset ?? 0;
    throw errorAt(SqlState.syntaxError, `syntax error: expected ${expected} but found ${found}`, source, offset);
  }
}
