// `pleatdb/advisor`: which attributes and transactions should go on which site.
import { nodePlatform } from '../platform/node.js';
import { type Advice, adviseOn } from './advise.js';
import type { Instance } from './instance.js';
import type { AdviceOptions } from './options.js';

export type { Advice } from './advise.js';
export type { Costs } from './cost.js';
export type { Attribute, Instance, Query, Transaction } from './instance.js';
export type { AdviceOptions } from './options.js';
export { partitioningDdl } from './reports/ddl.js';
export { htmlReport } from './reports/html-report.js';
export { textReport } from './reports/text-report.js';
export type { DialectName } from './sql/dialects.js';
export { measureWidths } from './sql/measure-widths.js';
export { readSchema } from './sql/read-schema.js';
export { type Schema } from './sql/schema.js';
export type { Source } from './sql/split-script.js';
export { readInstance, readWorkload, type Skipped, type Workload, type WorkloadOptions } from './sql/workload.js';

/** Searches on another thread, and settles within the time limit. */
export function advise(instance: Instance, options: AdviceOptions): Promise<Advice> {
  return adviseOn(nodePlatform, instance, options);
}
