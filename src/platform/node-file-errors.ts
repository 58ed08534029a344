import { PleatError, SqlState } from '../types/errors.js';

const CAUSES: Readonly<Record<string, readonly [SqlState, string]>> = {
  ENOENT: [SqlState.undefinedFile, 'there is no such file'],
  EACCES: [SqlState.insufficientPrivilege, 'permission denied'],
  EISDIR: [SqlState.wrongObjectType, 'it is a folder'],
  ESPIPE: [SqlState.wrongObjectType, 'it is a pipe, not a file'],
  ENOSPC: [SqlState.ioError, 'the disk is full'],
  Z_BUF_ERROR: [SqlState.badCopyFileFormat, 'the gzip data is cut short'],
  Z_DATA_ERROR: [SqlState.badCopyFileFormat, 'the gzip data is damaged'],
};

/** Turns the system's errors into Pleat's. */
export async function explainingFailure<T>(verb: 'read' | 'write', path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (cause) {
    if (cause instanceof PleatError) throw cause;
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const [state, usual] = CAUSES[code] ?? [SqlState.ioError, message];
    const reason = verb === 'write' && code === 'ENOENT' ? 'there is no such folder' : usual;
    throw new PleatError(state, `cannot ${verb} ${JSON.stringify(path)}: ${reason}`, undefined, { cause });
  }
}
