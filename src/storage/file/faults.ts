import { PleatError, SqlState } from '../../types/errors.js';

export function damaged(path: string, problem: string): PleatError {
  return new PleatError(SqlState.dataCorrupted, `the database ${JSON.stringify(path)} is damaged: ${problem}`);
}

export function changedByOthers(path: string, advice: string): PleatError {
  return new PleatError(SqlState.objectInUse, `another process has written to ${JSON.stringify(path)}; ${advice}`);
}
