// The sources that read parts of files.
import type { Workspace } from '../../kernels/vector.js';
import type { Source } from '../stage.js';
import { csvScan, type CsvScanSpec } from './csv-scan.js';
import { transactionScan, type TransactionScanSpec } from './transaction-scan.js';

export type FileSourceSpec = CsvScanSpec | TransactionScanSpec;

export function fileSource(spec: FileSourceSpec, workspace: Workspace): Source {
  return spec.kind === 'csv' ? csvScan(spec, workspace) : transactionScan(spec, workspace);
}
