// PostgreSQL's run-time parameters. Pleat behaves in one way, so most take only the value that describes it.
import { PleatError, quoted, SqlState } from '../types/errors.js';
import { OWN_NAME } from './login.js';
import type { Output } from './wire/output.js';

/** Clients choose their queries of the catalog by it. */
export const POSTGRES_VERSION = '15.0';
const LONGEST_VALUE = 1000;
const LONGEST_TIMEOUT = 2 ** 31 - 1;
const MILLISECONDS: Readonly<Record<string, number>> = { '': 1, ms: 1, s: 1e3, min: 6e4, h: 3.6e6, d: 8.64e7 };

interface Setting {
  readonly name: string;
  readonly initial: string;
  /** The client is told of each change. */
  readonly isReported?: boolean;
  /** The value to keep; undefined to refuse it. Without this, the setting is fixed. */
  readonly read?: (text: string) => string | undefined;
}

const anything = (text: string): string => text;
const only = (pattern: RegExp, meaning: string): Pick<Setting, 'initial' | 'read'> => ({
  initial: meaning,
  read: (text) => (pattern.test(text) ? meaning : undefined),
});
const toggle = (text: string): string | undefined =>
  /^(on|true|yes|1)$/i.test(text) ? 'on' : /^(off|false|no|0)$/i.test(text) ? 'off' : undefined;
const SNAPSHOTS = only(/^(read (un)?committed|repeatable read)$/i, 'repeatable read');

function milliseconds(text: string): string | undefined {
  const [, amount, unit = ''] = /^(\d+) *(ms|s|min|h|d)?$/.exec(text) ?? [];
  const total = Number(amount) * (MILLISECONDS[unit] ?? 1);
  return total <= LONGEST_TIMEOUT ? String(total) : undefined;
}

const REPORTED: readonly Setting[] = [
  { name: 'server_version', initial: `${POSTGRES_VERSION} (Pleat)` },
  { name: 'server_encoding', initial: 'UTF8' },
  { name: 'client_encoding', ...only(/^(utf-?8|unicode|sql_ascii)$/i, 'UTF8') },
  { name: 'DateStyle', ...only(/^iso\b/i, 'ISO, MDY') },
  { name: 'IntervalStyle', ...only(/^postgres$/i, 'postgres') },
  { name: 'standard_conforming_strings', ...only(/^(on|true)$/i, 'on') },
  { name: 'integer_datetimes', initial: 'on' },
  { name: 'is_superuser', initial: 'off' },
  { name: 'session_authorization', initial: OWN_NAME },
  { name: 'default_transaction_read_only', initial: 'off', read: toggle },
  // No value depends on these.
  { name: 'TimeZone', initial: 'UTC', read: anything },
  { name: 'application_name', initial: '', read: anything },
];

const SETTINGS = new Map(
  [
    ...REPORTED.map((setting) => ({ ...setting, isReported: true })),
    { name: 'statement_timeout', initial: '0', read: milliseconds },
    ...['lock_timeout', 'idle_in_transaction_session_timeout'].map((name) => ({ name, ...only(/^0$/, '0') })),
    { name: 'server_version_num', initial: '150000' },
    { name: 'max_index_keys', initial: '32' },
    { name: 'max_identifier_length', initial: '63' },
    { name: 'bytea_output', ...only(/^hex$/i, 'hex') },
    { name: 'transaction_isolation', ...SNAPSHOTS },
    { name: 'default_transaction_isolation', ...SNAPSHOTS },
    { name: 'search_path', initial: 'public', read: anything },
    { name: 'extra_float_digits', initial: '1', read: anything },
    { name: 'client_min_messages', initial: 'notice', read: anything },
  ].map((setting: Setting) => [setting.name.toLowerCase(), setting]),
);

export function isClientSetting(name: string): boolean {
  return SETTINGS.has(name.toLowerCase());
}

export class ClientSettings {
  private defaults = new Map([...SETTINGS].map(([key, { initial }]) => [key, initial]));
  private values = new Map(this.defaults);
  /** Those of SET LOCAL. */
  private local = new Map<string, string>();
  /** As they were before the open transaction first changed one. */
  private before: Map<string, string> | undefined;
  private readonly reported = new Map<string, string>();

  get all(): [name: string, value: string][] {
    return [...SETTINGS].map(([key, { name }]) => [name, this.get(key)]);
  }

  get(key: string): string {
    return this.local.get(key) ?? this.values.get(key) ?? '';
  }

  set(name: string, text: string | undefined, isLocal = false): void {
    const key = name.toLowerCase();
    const read = text !== undefined && text.length <= LONGEST_VALUE ? SETTINGS.get(key)?.read : undefined;
    const value = text === undefined ? this.defaults.get(key) : read?.(text);
    if (value === undefined)
      throw new PleatError(SqlState.invalidParameterValue, `${name} cannot be ${quoted(text ?? '')} on this server`);
    this.before ??= new Map(this.values);
    this.local.delete(key);
    (isLocal ? this.local : this.values).set(key, value);
  }

  /** RESET goes back to what the client asked for when it connected. */
  keepAsDefaults(): void {
    this.defaults = new Map(this.values);
    this.endTransaction(true);
  }

  resetAll(): void {
    for (const key of SETTINGS.keys()) this.set(key, undefined);
  }

  /** Gives the way back to the present values. */
  mark(): () => void {
    const [values, local] = [[...this.values], [...this.local]];
    return () => {
      [this.values, this.local] = [new Map(values), new Map(local)];
    };
  }

  endTransaction(isCommitted: boolean): void {
    if (!isCommitted && this.before) this.values = this.before;
    this.before = undefined;
    this.local.clear();
  }

  reportChanges(output: Output): void {
    for (const [key, { name, isReported }] of SETTINGS) {
      if (!isReported || this.reported.get(key) === this.get(key)) continue;
      this.reported.set(key, this.get(key));
      output.begin('S').string(name).string(this.get(key)).end();
    }
  }
}
