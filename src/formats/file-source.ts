// The files that a query can scan: what a statement asks for, and what is known once the file has been looked at.
import type { Arena } from '../kernels/arena.js';
import type { Platform } from '../platform/platform.js';
import { sniffCsv } from './csv-sniffer.js';
import type { CsvRequest, CsvSource } from './csv-source.js';
import { describeTransactions, type TransactionRequest, type TransactionSource } from './transactions.js';

export type FileRequest = CsvRequest | TransactionRequest;
export type FileSource = CsvSource | TransactionSource;

export function describeFile(
  request: FileRequest,
  platform: Platform,
  arena: Arena,
  checkCancelled: () => void,
): Promise<FileSource> {
  return 'temporal' in request
    ? describeTransactions(request, platform, arena)
    : sniffCsv(request, platform, arena, checkCancelled);
}
