// Every kind of work that threads share. A job is plain data, from which each thread makes a task.
import { type MergeJob, mergeTask } from './aggregate/merge-groups.js';
import { type RegroupJob, regroupTask } from './aggregate/regroup.js';
import { type StoreProductJob, storeProductTask } from './join-project/store-product.js';
import { type KeyFilterJob, keyFilterTask } from './join/key-filter.js';
import { type LinkJob, linkTask } from './join/link-rows.js';
import { type PipelineJob, PipelineTask } from './pipeline.js';
import { type MatrixRowsJob, matrixRowsTask, type RunsJob, runsTask } from './reduce/programs.js';
import { type CountTransactionsJob, countTransactionsTask } from './scan/transaction-scan.js';
import type { Task } from './scheduling/task.js';
import { type SortJob, sortTask } from './sort/sort-rows.js';
import { type SortPassJob, sortPassTask } from './sort/split-ranges.js';
import type { Station } from './stage.js';

export type Job =
  | PipelineJob
  | LinkJob
  | KeyFilterJob
  | MergeJob
  | RegroupJob
  | SortJob
  | SortPassJob
  | StoreProductJob
  | CountTransactionsJob
  | RunsJob
  | MatrixRowsJob;

export function createTask(job: Job, given: Station<unknown>): Task {
  // Whoever runs a job gives it slots with the state of its kind.
  const station = given as Station;
  switch (job.kind) {
    case 'pipeline':
      return new PipelineTask(job, station);
    case 'link':
      return linkTask(job, station);
    case 'key filter':
      return keyFilterTask(job);
    case 'merge':
      return mergeTask(job, station);
    case 'regroup':
      return regroupTask(job, station);
    case 'store product':
      return storeProductTask(job, station);
    case 'count transactions':
      return countTransactionsTask(job);
    case 'reduce runs':
      return runsTask(job, station);
    case 'reduce rows':
      return matrixRowsTask(job, station);
    case 'sort':
      return sortTask(job, station);
    case 'sort pass':
      return sortPassTask(job);
  }
}
