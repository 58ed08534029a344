// The sources that read parts of files.
import type { Workspace } from '../../kernels/vector.js';
import type { Source } from '../stage.js';
import { decodedScan, type DecodedScanSpec } from './decoded-scan.js';
import { parquetScan, type ParquetScanSpec } from './parquet-scan.js';
import { TextScan, type TextScanSpec } from './text-scan.js';
import { transactionScan, type TransactionScanSpec } from './transaction-scan.js';

export type FileSourceSpec = TextScanSpec | ParquetScanSpec | DecodedScanSpec | TransactionScanSpec;

export function fileSource(spec: FileSourceSpec, workspace: Workspace): Source {
  switch (spec.kind) {
    case 'text':
      return new TextScan(spec, workspace);
    case 'parquet':
      return parquetScan(spec, workspace);
    case 'decoded':
      return decodedScan(spec, workspace);
    case 'transactions':
      return transactionScan(spec, workspace);
  }
}
