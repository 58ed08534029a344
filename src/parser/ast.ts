export * from './query-nodes.js';
export type * from './statement-nodes.js';
