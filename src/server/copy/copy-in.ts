// COPY FROM STDIN. Every format becomes one strict CSV, which Pleat's own COPY then loads on all threads.
import { castValue } from '../../types/cast-value.js';
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import { cancelled } from '../../types/progress.js';
import { isNumeric, TEXT } from '../../types/sql-type.js';
import type { Client } from '../client.js';
import type { Action } from '../commands/action.js';
import { SqlStatement } from '../commands/sql-statement.js';
import { tokenize } from '../dialect/tokens.js';
import { LARGEST_MESSAGE } from '../limits.js';
import { inOwnSpelling, spellBinary } from '../values/decode.js';
import { type Field, wireTypeOf } from '../values/wire-types.js';
import { announceCopy } from './copy-out.js';
import type { CopyFormat } from './read-copy.js';
import { badData, type Fields, Records } from './records.js';
import { SPOOLED } from './spool.js';

/** Nothing is left to be guessed. */
const SPOOL_OPTIONS = `FORMAT csv, DELIMITER ',', HEADER false, SKIP 0, ENCODING 'utf-8', DECIMAL_SEPARATOR '.', DATE_ORDER 'mdy'`;
const WRITTEN_BYTES = 2 ** 18;

/** From a field as it came to the same in the spool. */
function spellerFor({ type }: Field, { kind }: CopyFormat): (octets: string) => string {
  const wire = wireTypeOf(type);
  if (type.kind === 'text') return (octets) => (octets.includes('"') ? octets.replaceAll('"', '""') : octets);
  if (kind === 'binary') return (octets) => spellBinary(Buffer.from(octets, 'latin1'), wire);
  if (type.kind === 'blob')
    return (octets) => inOwnSpelling(Buffer.from(octets, 'latin1').toString(), wire).replaceAll('"', '""');
  return (octets) => {
    // Pleat's reader would take it for NULL.
    if (octets.trim() === '')
      throw new PleatError(SqlState.invalidTextRepresentation, `"" is not a valid ${wire.title}`);
    // And it would take a comma for a separator of thousands.
    if (isNumeric(type) && /[^\d.+-]/.test(octets)) castValue(Buffer.from(octets, 'latin1').toString(), TEXT, type);
    return inOwnSpelling(octets, wire).replaceAll('"', '""');
  };
}

async function* piecesFrom({ channel, signal }: Client): AsyncGenerator<Buffer> {
  for (let message; (message = await channel.read('dcfHS', LARGEST_MESSAGE)).type !== 'c';) {
    if (signal.aborted) throw cancelled(signal);
    if (message.type === 'd') yield message.body.all;
    if (message.type === 'f')
      throw new PleatError(SqlState.queryCanceled, `the client gave up the COPY: ${quoted(message.body.string())}`);
  }
}

/** `run` carries out the statement that loads the rows, and gives its tag. */
export async function copyIn(
  { sql, format, target }: Extract<Action, { kind: 'copy in' }>,
  client: Client,
  run: (load: SqlStatement) => Promise<string>,
): Promise<string> {
  const fields = await sql.describe([]);
  const load = `COPY ${target} FROM '${SPOOLED}' (${SPOOL_OPTIONS})`;
  const [records, spellers] = [new Records(format), fields.map((field) => spellerFor(field, format))];
  let [lines, rows] = ['', 0];
  const addLines = (found: Iterable<Fields>): void => {
    for (const row of found) {
      rows++;
      const isBlankLine =
        row.length === 1 && fields.length > 1 && format.kind !== 'binary' && (row[0] ?? format.nullText).trim() === '';
      if (isBlankLine) continue;
      if (row.length !== fields.length)
        throw badData(`row ${rows} has ${row.length} fields for ${fields.length} columns`);
      lines += `${row.map((field, i) => (field === null ? '' : `"${spellers[i]?.(field) ?? ''}"`)).join()}\n`;
    }
  };
  return client.spool.use(async (append) => {
    announceCopy('G', format, fields.length, client.channel.output);
    await client.channel.flush();
    for await (const piece of piecesFrom(client)) {
      addLines(records.add(piece));
      if (lines.length < WRITTEN_BYTES) continue;
      await append(Buffer.from(lines, 'latin1'));
      lines = '';
    }
    addLines(records.finish());
    await append(Buffer.from(lines, 'latin1'));
    return run(new SqlStatement(client.db, tokenize(load), ''));
  });
}
