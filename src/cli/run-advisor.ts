import * as advisor from '../advisor/index.js';
import { describeSkipped } from '../advisor/reports/summary.js';
import { isInstance } from '../advisor/sql/workload.js';
import { connect } from '../index.js';
import { visible } from '../types/display.js';
import { printLines } from './output.js';
import { readText } from './read-text.js';

export interface AdviseFlags extends Omit<advisor.AdviceOptions, 'timeLimitMs' | 'signal'>, advisor.WorkloadOptions {
  readonly keys: boolean;
  readonly timeLimit: number;
  readonly dialect: advisor.DialectName;
  readonly measure?: string;
  readonly format: 'text' | 'json' | 'html' | 'instance';
  readonly ddl?: boolean;
}

async function sourceOf(file: string): Promise<advisor.Source> {
  return { file, text: await readText(file) };
}

async function measured(schema: advisor.Schema, path: string): Promise<advisor.Schema> {
  const isScript = /\.sql(\.gz)?$/i.test(path);
  const db = await connect(isScript ? undefined : path, { readOnly: !isScript });
  try {
    if (isScript) await db.exec(await readText(path));
    return await advisor.measureWidths(schema, db);
  } finally {
    await db.close();
  }
}

function withoutKeys({ attributes, transactions }: advisor.Instance): advisor.Instance {
  return { attributes: attributes.map((attribute) => ({ ...attribute, key: false })), transactions };
}

function json(value: unknown): string {
  return JSON.stringify(value, undefined, 2).split('\n').map(visible).join('\n');
}

export async function runAdvisor(
  first: string,
  second: string | undefined,
  flags: AdviseFlags,
  misuse: (message: string) => never,
): Promise<void> {
  const { keys, timeLimit, dialect, measure, format, ddl, keepGoing, ...options } = flags;
  const source = await sourceOf(first);
  if (second === undefined && !isInstance(source)) misuse('a schema needs a workload after it');
  if (second === undefined && measure !== undefined) misuse('--measure needs a schema, and not an instance');
  let schema = second === undefined ? undefined : advisor.readSchema(source, dialect);
  if (schema && measure !== undefined) schema = await measured(schema, measure);
  const read =
    schema && second !== undefined
      ? await advisor.readWorkload(await sourceOf(second), schema, { keepGoing })
      : { instance: advisor.readInstance(source), skipped: [] };
  const workload = keys ? read : { ...read, instance: withoutKeys(read.instance) };
  const { instance, skipped } = workload;

  // What a report would say must not be lost where there is none.
  const warn = (lines: readonly string[]): void => {
    for (const line of lines) process.stderr.write(`${visible(line)}\n`);
  };
  if (ddl || format === 'instance') warn(describeSkipped(skipped));
  if (format === 'instance') return printLines([json(instance)]);
  const advice = await advisor.advise(instance, { ...options, timeLimitMs: timeLimit * 1000 });
  if (ddl) warn(advice.notes.map((note) => `Note: ${note}.`));
  const reports = {
    text: () => advisor.textReport(workload, advice),
    html: () => advisor.htmlReport(workload, advice),
    json: () => json({ ...advice, skipped }),
  };
  await printLines([ddl ? advisor.partitioningDdl(instance, advice, schema) : reports[format]()]);
}
