// `pleatdb/advisor`: which attributes and transactions should go on which site.
import { nodePlatform } from '../platform/node.js';
import { type Advice, adviseOn } from './advise.js';
import type { Instance } from './instance.js';
import type { AdviceOptions } from './options.js';

export type { Advice } from './advise.js';
export type { Costs } from './cost.js';
export type { Attribute, Instance, Query, Transaction } from './instance.js';
export type { AdviceOptions } from './options.js';

/** Searches on another thread, and settles within the time limit. */
export function advise(instance: Instance, options: AdviceOptions): Promise<Advice> {
  return adviseOn(nodePlatform, instance, options);
}
