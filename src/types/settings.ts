import { PleatError, quoted, SqlState } from './errors.js';
import { didYouMean } from './names.js';

export const MAX_VECTOR_SIZE = 2048;
export const MAX_ROW_GROUP_SIZE = 131_072;
const MAX_THREADS = 256;
const SIZE_UNITS = ['', 'k', 'm', 'g', 't'];

interface Setting<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
}

function whole(least: number, greatest: number): Setting<number> {
  return {
    expected: `a whole number from ${least} to ${greatest}`,
    parse: (text) =>
      /^\d+$/.test(text) && Number(text) >= least && Number(text) <= greatest ? Number(text) : undefined,
  };
}

function choice<const T extends string>(...values: T[]): Setting<T> {
  return {
    expected: `one of ${values.map((value) => `'${value}'`).join(', ')}`,
    parse: (text) => values.find((value) => value === ({ true: 'on', false: 'off' }[text] ?? text)),
  };
}

const size: Setting<number> = {
  expected: "a size such as '512MB'",
  parse(text) {
    const match = /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?))?b?$/.exec(text);
    if (!match) return undefined;
    const bytes = Math.floor(Number(match[1]) * (match[3] ? 1024 : 1000) ** SIZE_UNITS.indexOf(match[2] ?? ''));
    return bytes > 0 && Number.isSafeInteger(bytes) ? bytes : undefined;
  },
};

const degree: Setting<number | 'auto'> = {
  expected: "a whole number, 'infinity' or 'auto'",
  parse: (text) => (text === 'auto' ? text : text === 'infinity' ? Infinity : whole(0, 2 ** 31).parse(text)),
};

const toggle = choice('on', 'off');

const SETTINGS = {
  threads: whole(1, MAX_THREADS),
  memory_limit: size,
  /** Temporary files, for the work that does not fit the limit. */
  spill: toggle,
  /** A thread spills when an operator's rows take this much, if memory has not run short before. */
  spill_threshold: size,
  optimizer: toggle,
  vector_size: whole(1, MAX_VECTOR_SIZE),
  row_group_size: whole(1, MAX_ROW_GROUP_SIZE),
  /** Work on fewer rows than this starts on the calling thread alone. */
  parallel_threshold: whole(0, 2 ** 31),
  /** Filters on stored values, zone maps and dictionary codes. */
  encoded_scans: toggle,
  /** Arrays instead of hash tables, for joins and groups on dense keys. */
  direct_arrays: toggle,
  /** A join's build keys as a filter in the scans of its probe side. */
  key_filters: toggle,
  top_n: toggle,
  /** Sorted build sides for joins on inequalities. */
  range_joins: choice('auto', 'on', 'off'),
  ptree_scans: choice('auto', 'on', 'off'),
  build_side: choice('auto', 'left', 'right'),
  join_project: choice('auto', 'on', 'off'),
  pair_kernel: choice('auto', 'sparse', 'bitmap', 'batmap'),
  /** The least degrees of the values and of the keys in the heavy part of a join-project. */
  heavy_value_degree: degree,
  heavy_key_degree: degree,
  /** The estimator of a join-project's size keeps so many hashes, and samples an input of more rows. */
  sketch_size: whole(16, 2 ** 20),
  sketch_rows: whole(1024, 2 ** 31),
  sketch_seed: whole(0, 2 ** 31 - 1),
  /** How an exact REDUCE of one aggregate prunes its candidates. */
  reduce_method: choice('auto', 'pdpa', 'scan'),
  /** It leaves out what cannot beat an approximate reduction. */
  reduce_bounds: toggle,
  /** An exact REDUCE that is estimated to take longer on one core is refused. */
  reduce_seconds: whole(1, 2 ** 31),
  gpu: choice('auto', 'on', 'off'),
  /** For the columns that stay on the device. */
  gpu_memory_limit: size,
  /** Under 'auto', an operator with fewer milliseconds of work than this never asks for a device. */
  gpu_threshold: whole(0, 2 ** 31),
};

export type SettingName = keyof typeof SETTINGS;
export type Settings = { readonly [Name in SettingName]: NonNullable<ReturnType<(typeof SETTINGS)[Name]['parse']>> };

export function defaultSettings(cores: number): Settings {
  return {
    threads: Math.min(cores, MAX_THREADS),
    memory_limit: 4_000_000_000,
    spill: 'on',
    spill_threshold: 4_000_000_000,
    optimizer: 'on',
    vector_size: MAX_VECTOR_SIZE,
    row_group_size: MAX_ROW_GROUP_SIZE,
    parallel_threshold: 100_000,
    encoded_scans: 'on',
    direct_arrays: 'on',
    key_filters: 'on',
    top_n: 'on',
    range_joins: 'auto',
    ptree_scans: 'auto',
    build_side: 'auto',
    join_project: 'auto',
    pair_kernel: 'auto',
    heavy_value_degree: 'auto',
    heavy_key_degree: 'auto',
    sketch_size: 1024,
    sketch_rows: 10_000_000,
    sketch_seed: 0,
    reduce_method: 'auto',
    reduce_bounds: 'on',
    reduce_seconds: 300,
    gpu: 'auto',
    gpu_memory_limit: 512_000_000,
    gpu_threshold: 5,
  };
}

export function settingName(name: string): SettingName {
  const lower = name.toLowerCase();
  if (Object.hasOwn(SETTINGS, lower)) return lower as SettingName;
  throw new PleatError(
    SqlState.undefinedObject,
    `there is no setting ${quoted(name)}${didYouMean(name, Object.keys(SETTINGS))}`,
  );
}

export function withSetting(settings: Settings, name: SettingName, text: string): Settings {
  const value = SETTINGS[name].parse(text.trim().toLowerCase());
  if (value !== undefined) return { ...settings, [name]: value };
  throw new PleatError(
    SqlState.invalidParameterValue,
    `${name} must be ${SETTINGS[name].expected}, not ${quoted(text)}`,
  );
}

export function showSetting(settings: Settings, name: SettingName): string {
  return SETTINGS[name] === size ? formatSize(Number(settings[name])) : String(settings[name]);
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), SIZE_UNITS.length - 1);
  return `${Number((bytes / 1000 ** power).toPrecision(4))}${(SIZE_UNITS[power] ?? '').toUpperCase()}B`;
}
