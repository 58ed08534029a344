/** The SQLSTATEs that Pleat raises, under PostgreSQL's names for them. */
export const SqlState = {
  connectionDoesNotExist: '08003',
  connectionFailure: '08006',
  protocolViolation: '08P01',
  featureNotSupported: '0A000',
  cardinalityViolation: '21000',
  dataException: '22000',
  stringDataRightTruncation: '22001',
  numericValueOutOfRange: '22003',
  invalidDatetimeFormat: '22007',
  datetimeFieldOverflow: '22008',
  mostSpecificTypeMismatch: '2200G',
  substringError: '22011',
  invalidPrecedingOrFollowingSize: '22013',
  invalidRegularExpression: '2201B',
  characterNotInRepertoire: '22021',
  invalidParameterValue: '22023',
  invalidEscapeSequence: '22025',
  invalidTextRepresentation: '22P02',
  invalidBinaryRepresentation: '22P03',
  badCopyFileFormat: '22P04',
  notNullViolation: '23502',
  foreignKeyViolation: '23503',
  uniqueViolation: '23505',
  checkViolation: '23514',
  activeTransaction: '25001',
  readOnlyTransaction: '25006',
  noActiveTransaction: '25P01',
  inFailedTransaction: '25P02',
  idleInTransaction: '25P03',
  invalidStatementName: '26000',
  invalidAuthorization: '28000',
  invalidPassword: '28P01',
  invalidTransactionTermination: '2D000',
  dependentObjectsStillExist: '2BP01',
  invalidCursorName: '34000',
  externalRoutineException: '38000',
  invalidSavepoint: '3B001',
  invalidCatalogName: '3D000',
  serializationFailure: '40001',
  insufficientPrivilege: '42501',
  syntaxError: '42601',
  duplicateColumn: '42701',
  ambiguousColumn: '42702',
  undefinedColumn: '42703',
  undefinedObject: '42704',
  duplicateObject: '42710',
  duplicateAlias: '42712',
  duplicateFunction: '42723',
  groupingError: '42803',
  datatypeMismatch: '42804',
  wrongObjectType: '42809',
  invalidForeignKey: '42830',
  cannotCoerce: '42846',
  undefinedFunction: '42883',
  generatedAlways: '428C9',
  undefinedTable: '42P01',
  undefinedParameter: '42P02',
  duplicateCursor: '42P03',
  duplicatePreparedStatement: '42P05',
  duplicateTable: '42P07',
  invalidColumnReference: '42P10',
  invalidTableDefinition: '42P16',
  invalidObjectDefinition: '42P17',
  windowingError: '42P20',
  diskFull: '53100',
  outOfMemory: '53200',
  tooManyConnections: '53300',
  programLimitExceeded: '54000',
  statementTooComplex: '54001',
  objectNotInPrerequisiteState: '55000',
  objectInUse: '55006',
  lockNotAvailable: '55P03',
  queryCanceled: '57014',
  adminShutdown: '57P01',
  systemError: '58000',
  ioError: '58030',
  undefinedFile: '58P01',
  internalError: 'XX000',
  dataCorrupted: 'XX001',
} as const;

export type SqlState = (typeof SqlState)[keyof typeof SqlState];

/** A place in SQL text. */
export interface Position {
  readonly text: string;
  readonly offset: number;
}

const EXCERPT_RADIUS = 60;

export class PleatError extends Error {
  override readonly name = 'PleatError';
  /** The SQLSTATE. */
  readonly code: string;
  /** Where SQL text is at fault, counted from 1. */
  declare readonly line?: number;
  declare readonly column?: number;

  constructor(code: SqlState, message: string, position?: Position, options?: ErrorOptions) {
    const place = position && locate(position);
    super(place ? `${message} (line ${place.line}, column ${place.column})\n${place.excerpt}` : message, options);
    this.code = code;
    if (place) {
      this.line = place.line;
      this.column = place.column;
    }
  }
}

function locate({ text, offset }: Position): { line: number; column: number; excerpt: string } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  const before = Array.from(lines.at(-1) ?? '');
  const after = /^.*/.exec(text.slice(offset, offset + EXCERPT_RADIUS + 1))?.[0] ?? '';
  const left = (before.length > EXCERPT_RADIUS ? '...' : '') + before.slice(-EXCERPT_RADIUS).join('');
  const right = after.length > EXCERPT_RADIUS ? `${after.slice(0, EXCERPT_RADIUS)}...` : after;
  const source = (left + right).replace(/\p{Cc}/gu, ' ');
  const indent = ' '.repeat(Array.from(left).length);
  return { line: lines.length, column: before.length + 1, excerpt: `  ${source}\n  ${indent}^` };
}

/** Runs `action`, and points any of its errors that has no position at `position`. */
export function blaming<T>(position: Position, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof PleatError) || error.line !== undefined) throw error;
    throw new PleatError(error.code as SqlState, error.message, position);
  }
}

/** The message without its place and its excerpt. */
export function unplacedMessage({ message, line, column }: PleatError): string {
  return line === undefined ? message : message.slice(0, message.lastIndexOf(` (line ${line}, column ${column})\n`));
}

export function unsupported(what: string, position?: Position): PleatError {
  return new PleatError(SqlState.featureNotSupported, `${what} is not supported`, position);
}

/** For states that only a bug in Pleat can reach. */
export function internalError(what: string): PleatError {
  return new PleatError(SqlState.internalError, `internal error: ${what}`);
}

/** Narrows a look-up that cannot miss. */
export function defined<T>(value: T | undefined): T {
  if (value === undefined) throw internalError('a required value is missing');
  return value;
}

/** A user's text for an error message: quoted, escaped and of bounded length. */
export function quoted(text: string): string {
  const shown = JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
  return shown.replace(/\p{Cc}/gu, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}
