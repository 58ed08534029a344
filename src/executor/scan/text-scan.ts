// Parses chunks of a CSV or JSON file, one chunk to a morsel.
import { type BadRow, badRowError, misfit } from '../../formats/file-errors.js';
import type { TableRequest } from '../../formats/file-request.js';
import { CsvRecords } from '../../formats/text/csv-records.js';
import type { TextColumn, TextFile } from '../../formats/text/describe-text.js';
import { JsonRecords } from '../../formats/text/json-records.js';
import { holdsKinds } from '../../formats/text/json-sniffer.js';
import type { Fault, Records } from '../../formats/text/records.js';
import { respell } from '../../formats/text/spellings.js';
import type { TextChunk } from '../../formats/text/text-chunks.js';
import { skipsBadRows } from '../../formats/text/text-sample.js';
import { keepsType, TypeGuess } from '../../formats/text/type-guess.js';
import { laneOf } from '../../kernels/lanes.js';
import { heap, kernels } from '../../kernels/runtime.js';
import { isNullAt, type Workspace } from '../../kernels/vector.js';
import type { SourceColumn } from '../../planner/plan.js';
import { castValue } from '../../types/cast-value.js';
import { defined, PleatError, quoted, SqlState } from '../../types/errors.js';
import { TEXT, typeName } from '../../types/sql-type.js';
import type { Value } from '../../types/value.js';
import { type Batch, NO_ROWS, RowSelector } from '../batch.js';
import { generalParser, type TextParser, textParser } from '../expressions/parse-text.js';
import type { PrecutSpec, Source } from '../stage.js';
import { addReject, type RejectList } from './reject-list.js';

export interface TextScanSpec extends PrecutSpec<'text'> {
  readonly file: TextFile;
  readonly request: TableRequest;
  readonly columns: readonly SourceColumn[];
  readonly chunks: readonly TextChunk[];
  /** One for each chunk, if bad rows are kept. */
  readonly rejects?: readonly RejectList[];
}

const HEADER_HINT = '; if this line is a header, add the option HEADER true';

export class TextScan implements Source {
  private readonly records: Records;
  private readonly parsers: readonly TextParser[];
  private readonly selector: RowSelector;
  /** The rows of the current batch that have a bad value. */
  private readonly badRows = new Set<number>();
  private readonly selection: number;
  private rejects: RejectList | undefined;

  constructor(
    private readonly spec: TextScanSpec,
    private readonly workspace: Workspace,
  ) {
    const { file, columns } = spec;
    const wanted = columns.map(({ index }) => index);
    const onBadRow = (row: BadRow): void => {
      this.report(row);
    };
    const onNewKey = (key: string, line: number): boolean => {
      if (!file.isSettled) throw misfit(file.path, line, `the key ${quoted(key)} is new`);
      return false;
    };
    this.records =
      file.format === 'csv'
        ? new CsvRecords(workspace, file.dialect, Math.max(file.fieldCount, 1), wanted, onBadRow)
        : new JsonRecords(workspace, file, wanted, { onBadRow, onNewKey });
    this.parsers = wanted.map((index) => this.parserFor(defined(file.columns[index])));
    this.selector = new RowSelector(
      workspace,
      columns.map(({ column }) => column),
    );
    this.selection = workspace.list();
  }

  open(morsel: number): void {
    const { records, spec } = this;
    this.rejects = spec.rejects?.[morsel];
    records.open(defined(spec.chunks[morsel]));
    if (records.invalidByte && !spec.file.isSettled && !spec.file.encoding)
      throw misfit(spec.file.path, records.lineAt(records.invalidByte), 'the text is not UTF-8');
  }

  next(): Batch | undefined {
    const { records, parsers, badRows } = this;
    const split = records.next();
    if (!split?.count) return split && NO_ROWS;
    const { count, fields } = split;
    if (records instanceof JsonRecords) this.checkKinds(records);
    badRows.clear();
    const columns = new Map(
      this.spec.columns.map(({ column }, i) => [column.id, defined(parsers[i])(defined(fields[i]), count)]),
    );
    if (badRows.size === 0) return { count, columns };
    let kept = 0;
    for (let row = 0; row < count; row++) if (!badRows.has(row)) heap.u32[this.selection / 4 + kept++] = row;
    return this.selector.select({ count, columns }, this.selection, kept);
  }

  private checkKinds(records: JsonRecords): void {
    const { file, request, columns } = this.spec;
    const changed = !request.columns && columns.find(({ column }, i) => !holdsKinds(column.type, records.kindsOf(i)));
    if (changed)
      throw misfit(file.path, records.lineOf(0), `a later value of ${quoted(changed.column.name)} has another type`);
  }

  private report(row: BadRow): void {
    if (!skipsBadRows(this.spec.request.options)) throw badRowError(this.spec.file.path, row);
    if (this.rejects) addReject(this.rejects, row);
  }

  private reject(row: number, fault: Fault): null {
    if (!this.badRows.has(row)) this.report(this.records.badRow(row, fault));
    this.badRows.add(row);
    return null;
  }

  private parseField({ name, type, spelling }: TextColumn, given: string, row: number): Value {
    const { file, request } = this.spec;
    const trimmed = type.kind === 'text' ? given : given.trim();
    if (trimmed === '' && type.kind !== 'text') return type.kind === 'blob' ? new Uint8Array() : null;
    const standard = respell(trimmed, spelling);
    const unforeseen = (): PleatError =>
      misfit(
        file.path,
        this.records.lineOf(row),
        `${quoted(given)} does not fit the ${typeName(type)} column ${quoted(name)}`,
      );
    if (!request.columns && (standard === undefined || !keepsType(standard, type))) throw unforeseen();
    try {
      // The mark makes text that has the wrong spelling fail, even if a cast would take it.
      return castValue(standard ?? `${trimmed}?`, TEXT, type);
    } catch (error) {
      if (!(error instanceof PleatError)) throw error;
      if (!file.isSettled && new TypeGuess(request, type).accepts(given)) throw unforeseen();
      const reason =
        standard === undefined ? `${quoted(given)} is not written like the column's other values` : error.message;
      const hint = file.format === 'csv' && this.records.lineOf(row) === 1 ? HEADER_HINT : '';
      return this.reject(row, { code: error.code as SqlState, column: name, problem: reason + hint });
    }
  }

  private parserFor(column: TextColumn): TextParser {
    const { name, type, notNull, spelling, isUnseen } = column;
    const parseOne = (text: string, row: number): Value => this.parseField(column, text, row);
    // In these spellings, text that the kernel takes can mean something else.
    const isSpecial = spelling === 'comma' || typeof spelling === 'object';
    const parse = isSpecial
      ? generalParser(laneOf(type), parseOne, this.workspace)
      : textParser(type, parseOne, this.workspace);
    const missing = {
      code: SqlState.notNullViolation,
      column: name,
      problem: 'the value is missing, but the column cannot be NULL',
    };
    return (texts, count) => {
      if (isUnseen && (!texts.validity || kernels.countSet(texts.validity, count) > 0))
        throw misfit(this.spec.file.path, this.records.lineOf(0), `the column ${quoted(name)} has its first value`);
      const vector = parse(texts, count);
      if (!notNull || !vector.validity || kernels.countSet(vector.validity, count) === count) return vector;
      for (let row = 0; row < count; row++) if (isNullAt(vector, row)) this.reject(row, missing);
      return vector;
    };
  }
}
