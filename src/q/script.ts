// Scripts: a command to a line. All lines are read before the first runs; each then commits on its own.
import { quoted } from '../types/errors.js';
import { linesOfOutcome, type Outcome, outcomesOfCompound, parseCommand } from './commands.js';
import { invalid, malformed, within } from './errors.js';
import type { Call } from './operation-table.js';
import { perform } from './perform.js';
import { firstValueOf } from './print.js';
import type { Surroundings } from './store.js';
import { Word } from './word.js';

/** One operation, or the steps of a compound expression. */
interface Statement {
  readonly line: number;
  readonly calls: Call[];
  readonly isCompound: boolean;
}

/** Stands for a `$` in single quotes until names have been replaced. */
const KEPT_DOLLAR = '\0';

/** A quote counts only at the start of a word, so that a prime needs none. Within quotes, it is doubled. */
function wordsOf(line: string): string[] {
  const words = line.match(/'(?:[^']|'')*'(?!\S)|"(?:[^"]|"")*"(?!\S)|#.*|\S+/g) ?? [];
  return words
    .filter((word) => !word.startsWith('#'))
    .map((word) => {
      const quote = word.charAt(0);
      if (quote !== "'" && quote !== '"') return word;
      if (word.length < 2 || !word.endsWith(quote)) throw malformed(`${word} has no closing quote`);
      const text = word.slice(1, -1).replaceAll(quote + quote, quote);
      return quote === "'" ? text.replaceAll('$', KEPT_DOLLAR) : text;
    });
}

async function parseScript(text: string): Promise<Statement[]> {
  const statements: Statement[] = [];
  let open: Statement | undefined;
  for (const [i, source] of text.split(/\r\n?|\n/).entries()) {
    const call = await within(`line ${i + 1}`, () => {
      const words = wordsOf(source);
      return words.length > 0 ? parseCommand(words) : undefined;
    });
    if (call?.name === 'start_compound' && !open)
      statements.push((open = { line: i + 1, calls: [], isCompound: true }));
    else if (call?.name === 'stop_compound' && open) open = undefined;
    else if (call && open) open.calls.push(call);
    else if (call) statements.push({ line: i + 1, calls: [call], isCompound: false });
  }
  if (open) throw malformed(`line ${open.line}: this start_compound has no stop_compound`);
  return statements;
}

export async function callsOfScript(text: string): Promise<Call[]> {
  return (await parseScript(text)).flatMap(({ calls }) => calls);
}

function withValues(call: Call, values: ReadonlyMap<string, string | undefined>): Call {
  const valueOf = (name: string): string => {
    const value = values.get(name);
    if (value === undefined) throw invalid(`${quoted(`$${name}`)} has no value`);
    return value;
  };
  const expand = (part: string): string =>
    part.replace(/\$([A-Za-z_]\w*)|\0/g, (found, name: string) => (found === KEPT_DOLLAR ? '$' : valueOf(name)));
  const args = call.args.map(String).map((written) => {
    const whole = expand(written);
    return /^\$[A-Za-z_]\w*$/.test(written) ? whole : new Word(written, expand);
  });
  return { ...call, args };
}

export async function runScript(
  surroundings: Surroundings,
  text: string,
  given: Readonly<Record<string, string>>,
  print: (lines: readonly string[]) => void | Promise<void>,
): Promise<void> {
  const values = new Map<string, string | undefined>(Object.entries(given));
  for (const { line, calls, isCompound } of await parseScript(text)) {
    const outcomes = await within(`line ${line}`, async (): Promise<Outcome[]> => {
      const ready = calls.map((call) => withValues(call, values));
      if (isCompound) return outcomesOfCompound(surroundings, ready);
      return Promise.all(ready.map(async (call) => ({ call, output: await perform(surroundings, call) })));
    });
    for (const outcome of outcomes) {
      const { destination } = outcome.call;
      if (destination !== undefined) values.set(destination, firstValueOf(outcome.output));
      await print(linesOfOutcome(outcome));
    }
  }
}
