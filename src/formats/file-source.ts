// The files that a query can scan: what a statement asks for, and what is known once they have been looked at.
import { sumOf } from '../types/arrays.js';
import { canCast } from '../types/cast-value.js';
import { defined, quoted, SqlState } from '../types/errors.js';
import { distinctNames } from '../types/names.js';
import * as types from '../types/sql-type.js';
import type { PiecewiseFile } from './decoded-rows.js';
import { readingFrom, unreadable } from './file-errors.js';
import type { DescribedFile, FileColumn, Inspection, TableRequest } from './file-request.js';
import { expandGlob } from './glob.js';
import { matchColumns } from './match-columns.js';
import type { ParquetFile } from './parquet/footer.js';
import { describeText, type TextFile } from './text/describe-text.js';
import { describeTransactions, type TransactionRequest, type TransactionSource } from './text/transactions.js';

export interface FilePart {
  readonly file: TextFile | ParquetFile | PiecewiseFile;
  /** For each column of the table but the file's name, its position in this file, or -1. */
  readonly positions: readonly number[];
}

export interface TableFiles extends DescribedFile<FilePart['file']['format']> {
  readonly request: TableRequest;
  readonly parts: readonly FilePart[];
}

export type FileRequest = TableRequest | TransactionRequest;
export type FileSource = TableFiles | TransactionSource;
type Described = Pick<TableFiles, 'columns' | 'parts'>;

/** A type that holds the values of both, as text if need be. */
function widerType(a: types.SqlType, b: types.SqlType): types.SqlType {
  if (types.sameType(a, b)) return a;
  if (types.isExact(a) && types.isExact(b)) {
    const [x, y] = [types.asDecimal(a), types.asDecimal(b)];
    if (types.isInteger(a) && types.isInteger(b)) return x.precision > y.precision ? a : b;
    const [whole, scale] = [Math.max(x.precision - x.scale, y.precision - y.scale), Math.max(x.scale, y.scale)];
    return whole + scale > types.MAX_PRECISION ? types.TEXT : types.decimal(whole + scale, scale);
  }
  if (types.isNumeric(a) && types.isNumeric(b)) return types.DOUBLE;
  return [a, b].every(({ kind }) => kind === 'date' || kind === 'timestamp') ? types.TIMESTAMP : types.TEXT;
}

/** Files that bring their own types, as one table. */
function joinTyped(request: TableRequest, files: readonly (ParquetFile | PiecewiseFile)[]): Described {
  const named = files.map(({ path, columns }) => ({ path, names: columns.map(({ name }) => name) }));
  const { names, positions } = matchColumns(request, named);
  const parts = files.map((file, i) => ({ file, positions: defined(positions[i]) }));
  const columns = names.map((name, i): FileColumn => {
    const found = parts.flatMap(({ file, positions: own }) => {
      const column = file.columns[own[i] ?? -1];
      return column ? [{ path: file.path, type: column.type }] : [];
    });
    const target = request.columns?.[i] ?? { name, type: found.map(({ type }) => type).reduce(widerType) };
    const wrong = found.find(({ type }) => !canCast(type, target.type));
    if (!wrong) return target;
    const problem = `its column ${quoted(name)} is ${types.typeName(wrong.type)}, which cannot become ${types.typeName(target.type)}`;
    throw unreadable(wrong.path, problem, SqlState.datatypeMismatch);
  });
  return { columns, parts };
}

async function describeTyped(
  request: TableRequest,
  paths: readonly string[],
  inspection: Inspection,
): Promise<Described> {
  const describe =
    request.format === 'parquet'
      ? (await import('./parquet/footer.js')).describeParquet
      : (await import('./arrow/read-arrow.js')).describeArrow;
  const files = [];
  for (const path of paths) {
    inspection.checkCancelled();
    try {
      files.push(await describe(path, inspection));
    } catch (error) {
      throw readingFrom(path, error);
    }
  }
  return joinTyped(request, files);
}

function tableOf(request: TableRequest, { columns, parts }: Described): TableFiles {
  const name = distinctNames([...columns.map((column) => column.name), 'filename']).at(-1) ?? '';
  return {
    format: defined(parts[0]).file.format,
    path: request.path,
    columns: request.options.addsFilename && !request.columns ? [...columns, { name, type: types.TEXT }] : columns,
    estimatedRows: sumOf(parts, ({ file }) => file.estimatedRows),
    request,
    parts,
  };
}

export async function describeFile(request: FileRequest, inspection: Inspection): Promise<FileSource> {
  if (request.format === 'transactions') return describeTransactions(request, inspection);
  const paths = await expandGlob(request.path, inspection.files, inspection.checkCancelled);
  const isText = request.format === 'csv' || request.format === 'json';
  return tableOf(request, await (isText ? describeText : describeTyped)(request, paths, inspection));
}

/** Data that a program has handed over, as what a scan reads. */
export function describeData(request: TableRequest, data: PiecewiseFile): TableFiles {
  return tableOf(request, joinTyped(request, [data]));
}

/** Whether a look at every row might describe it otherwise. */
export function isSampled(source: FileSource): boolean {
  return source.format !== 'transactions' && source.parts.some(({ file }) => 'isSettled' in file && !file.isSettled);
}
