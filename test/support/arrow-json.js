// The expected values of Arrow's integration files, as the JSON that Pleat gives for a value of each type.

const MICROS = { SECOND: [1_000_000n, 1n], MILLISECOND: [1000n, 1n], MICROSECOND: [1n, 1n], NANOSECOND: [1n, 1000n] };

const floorDivide = (a, b) => a / b - (a % b < 0n ? 1n : 0n);
const micros = (value, unit) => floorDivide(BigInt(value) * MICROS[unit][0], MICROS[unit][1]);
const blob = (hex) => `\\x${hex.toLowerCase()}`;

function timestamp(value) {
  const fraction = value - floorDivide(value, 1_000_000n) * 1_000_000n;
  const seconds = new Date(Number((value - fraction) / 1000n)).toISOString().slice(0, 19).replace('T', ' ');
  return seconds + `.${String(fraction).padStart(6, '0')}`.replace(/\.?0*$/, '');
}

function decimal(digits, scale) {
  const padded = digits.replace('-', '').padStart(scale + 1, '0');
  return `${digits.startsWith('-') ? '-' : ''}${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

function viewed({ VIEWS, VARIADIC_DATA_BUFFERS: buffers }, row, isText) {
  const { INLINED, SIZE, BUFFER_INDEX, OFFSET } = VIEWS[row];
  if (INLINED !== undefined) return isText ? INLINED : blob(INLINED);
  const hex = buffers[BUFFER_INDEX].slice(2 * OFFSET, 2 * (OFFSET + SIZE));
  return isText ? Buffer.from(hex, 'hex').toString() : blob(hex);
}

function interval(value, unit) {
  if (unit === 'YEAR_MONTH') return `${value} months`;
  if (unit === 'DAY_TIME') return `${value.days} days ${value.milliseconds} ms`;
  return `${value.months} months ${value.days} days ${BigInt(value.nanoseconds) / 1000n} us`;
}

function scalar(type, column, row) {
  const value = column.DATA?.[row];
  if (type.name === 'int') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (type.name === 'decimal') return decimal(value, type.scale);
  if (type.name.endsWith('view')) return viewed(column, row, type.name === 'utf8view');
  if (type.name.endsWith('binary')) return blob(value);
  if (type.name === 'date')
    return timestamp(BigInt(value) * (type.unit === 'DAY' ? 86_400_000_000n : 1000n)).slice(0, 10);
  if (type.name === 'time') return timestamp(micros(value, type.unit)).slice(11);
  if (type.name === 'timestamp') return timestamp(micros(value, type.unit));
  if (type.name === 'duration') return `${(BigInt(value) * MICROS[type.unit][0]) / MICROS[type.unit][1]} us`;
  return type.name === 'interval' ? interval(value, type.unit) : value;
}

function valueOf(file, field, column, row) {
  const { type, children, dictionary } = field;
  if (type.name === 'null' || column.VALIDITY?.[row] === 0) return null;
  if (dictionary) {
    const [entries] = file.dictionaries.find(({ id }) => id === dictionary.id).data.columns;
    return valueOf(file, { type, children }, entries, Number(column.DATA[row]));
  }
  const child = (i, position) => valueOf(file, children[i], column.children[i], position);
  if (type.name === 'struct') return Object.fromEntries(children.map(({ name }, i) => [name, child(i, row)]));
  if (type.name === 'union') return child(type.typeIds.indexOf(column.TYPE_ID[row]), column.OFFSET?.[row] ?? row);
  if (children.length === 0) return scalar(type, column, row);
  const [start, end] = [row, row + 1].map((i) => Number(column.OFFSET?.[i] ?? i * type.listSize));
  const items = Array.from({ length: end - start }, (_, i) => child(0, start + i));
  return type.name === 'map' ? Object.fromEntries(items.map(Object.values)) : items;
}

/** For each column, its values. Intervals are text that a cast reads. */
export function expectedColumns(text) {
  const file = JSON.parse(text.replace(/("nanoseconds": )(-?\d+)/g, '$1"$2"'));
  return file.schema.fields.map((field, i) =>
    file.batches.flatMap(({ count, columns }) =>
      Array.from({ length: count }, (_, row) => valueOf(file, field, columns[i], row)),
    ),
  );
}
