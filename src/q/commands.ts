// Operations as words: `[NAME=] [q] OPERATION ARGUMENT...`.
import { quoteName } from '../parser/quote.js';
import { type Call, callOf } from './operation-table.js';
import { perform, performCompound } from './perform.js';
import { linesOf } from './print.js';
import { RECORDING, type Surroundings } from './store.js';
import { Word } from './word.js';

export interface Outcome {
  readonly call: Call;
  readonly output: unknown;
}

export function parseCommand([first = '', ...rest]: readonly string[]): Call {
  const [, destination, attached = first] = /^([A-Za-z_]\w*)=(.*)$/s.exec(first) ?? [];
  const words = destination !== undefined && attached === '' ? rest : [attached, ...rest];
  const [name = '', ...args] = words[0] === 'q' ? words.slice(1) : words;
  return callOf(
    name,
    args.map((arg: unknown) => (typeof arg === 'string' ? new Word(arg) : arg)),
    destination,
  );
}

export function linesOfOutcome({ call: { destination, operation }, output }: Outcome): string[] {
  const lines = linesOf(output, operation.separator);
  return destination === undefined ? lines : lines.map((line) => `${destination}=${line}`);
}

export async function outcomesOfCompound(surroundings: Surroundings, calls: readonly Call[]): Promise<Outcome[]> {
  const outputs = await performCompound(surroundings, calls);
  return calls
    .filter(({ operation }) => operation.role === 'reduction')
    .map((call, i) => ({ call, output: outputs[i] }));
}

/** Each command may come from another process, so the steps of an open compound expression wait in the database. */
export async function runCommand(surroundings: Surroundings, words: readonly string[]): Promise<string[]> {
  const { db } = surroundings;
  const call = parseCommand(words);
  const steps = quoteName(RECORDING);
  const isRecording = (await db.query('FROM information_schema.tables WHERE table_name = ?', [RECORDING])).rowCount > 0;
  if (call.name === 'start_compound' && !isRecording) await db.exec(`CREATE TABLE ${steps} (words TEXT)`);
  else if (!isRecording || call.name === 'start_compound')
    return linesOfOutcome({ call, output: await perform(surroundings, call) });
  else if (call.name !== 'stop_compound') await db.query(`INSERT INTO ${steps} VALUES (?)`, [JSON.stringify(words)]);
  else {
    const { rows } = await db.query<{ words: string }>(`FROM ${steps}`);
    await db.exec(`DROP TABLE ${steps}`);
    const calls = rows.map((row) => parseCommand(JSON.parse(row.words) as string[]));
    return (await outcomesOfCompound(surroundings, calls)).flatMap(linesOfOutcome);
  }
  return [];
}
