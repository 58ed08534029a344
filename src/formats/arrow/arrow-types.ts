// Arrow's types as SQL's, and back.
import * as arrow from 'apache-arrow';
import { MICROS_PER_DAY } from '../../types/calendar.js';
import { SqlState } from '../../types/errors.js';
import * as types from '../../types/sql-type.js';
import { DataFault } from '../file-errors.js';
import { integerType, storedDecimal, type StoredType, UNITS } from '../stored-values.js';

const { DataType } = arrow;
const TIME_UNITS = [UNITS.seconds, UNITS.millis, UNITS.micros, UNITS.nanos];
const INTERVALS = ['months', 'days, millis', 'months, days, nanos'] as const;

/** Undefined for what is nested, or in a dictionary. */
export function storedTypeOf(type: arrow.DataType): StoredType | undefined {
  if (DataType.isBool(type)) return { type: types.BOOLEAN, layout: 'flags', width: 1 };
  if (DataType.isInt(type)) {
    const { bitWidth, isSigned } = type;
    if (![8, 16, 32, 64].includes(bitWidth)) throw new DataFault(`an integer has ${bitWidth} bits`);
    return { type: integerType(bitWidth, isSigned), layout: isSigned ? 'signed' : 'unsigned', width: bitWidth / 8 };
  }
  if (DataType.isFloat(type)) {
    const width = 2 << Math.min(type.precision, 2);
    return { type: width === 8 ? types.DOUBLE : types.REAL, layout: width === 2 ? 'half' : 'float', width };
  }
  if (DataType.isDecimal(type)) return storedDecimal(type.precision, type.scale, false, type.bitWidth >>> 3);
  if (DataType.isDate(type))
    return type.unit === arrow.DateUnit.DAY
      ? { type: types.DATE, layout: 'signed', width: 4 }
      : { type: types.DATE, layout: 'signed', width: 8, unit: [1n, MICROS_PER_DAY / 1000n] };
  if (DataType.isTime(type))
    return { type: types.TIME, layout: 'signed', width: type.bitWidth === 32 ? 4 : 8, unit: TIME_UNITS[type.unit] };
  if (DataType.isTimestamp(type))
    return { type: types.TIMESTAMP, layout: 'signed', width: 8, unit: TIME_UNITS[type.unit] };
  if (DataType.isDuration(type))
    return { type: types.INTERVAL, layout: 'duration', width: 8, unit: TIME_UNITS[type.unit] };
  if (DataType.isInterval(type)) return { type: types.INTERVAL, layout: INTERVALS[type.unit], width: 4 << type.unit };
  if (DataType.isFixedSizeBinary(type)) return { type: types.BLOB, layout: 'bytes', width: type.byteWidth >>> 0 };
  if (DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type))
    return { type: types.TEXT, layout: 'bytes' };
  if (DataType.isBinary(type) || DataType.isLargeBinary(type) || DataType.isBinaryView(type))
    return { type: types.BLOB, layout: 'bytes' };
  return undefined;
}

export function sqlTypeOf(type: arrow.DataType): types.SqlType {
  if (DataType.isDictionary(type)) return sqlTypeOf(type.dictionary as arrow.DataType);
  return storedTypeOf(type)?.type ?? (DataType.isNull(type) ? types.INTEGER : types.TEXT);
}

export function arrowTypeOf(type: types.SqlType): arrow.DataType {
  if (type.kind === 'decimal') return new arrow.Decimal(type.scale, type.precision, 128);
  const constructors = {
    ...{ null: arrow.Int32, boolean: arrow.Bool, real: arrow.Float32, double: arrow.Float64 },
    ...{ tinyint: arrow.Int8, smallint: arrow.Int16, integer: arrow.Int32, bigint: arrow.Int64 },
    ...{ text: arrow.Utf8, blob: arrow.Binary, date: arrow.DateDay, time: arrow.TimeMicrosecond },
    ...{ timestamp: arrow.TimestampMicrosecond, interval: arrow.IntervalMonthDayNano },
  };
  return new constructors[type.kind]();
}

export function unsupportedType(name: string): DataFault {
  return new DataFault(`the Arrow type ${name} is not supported`, SqlState.featureNotSupported);
}
