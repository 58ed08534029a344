// The commands that change only a client's own state.
import { PleatError, quoted, SqlState } from '../../types/errors.js';
import type { Client, OpenPortal } from '../client.js';
import type { Action } from './action.js';

type Control = Exclude<Action, { kind: 'sql' | 'declare' | 'fetch' | 'move' | 'copy in' | 'copy out' }>;

export function noSuchStatement(name: string): PleatError {
  return new PleatError(SqlState.invalidStatementName, `there is no prepared statement ${quoted(name)}`);
}

/** Gives the command's tag. */
export async function control(action: Control, client: Client, current: OpenPortal): Promise<string> {
  const { block, statements, portals } = client;
  switch (action.kind) {
    case 'empty':
      return '';
    case 'begin':
      if (block.isExplicit) client.warn(SqlState.activeTransaction, 'a transaction is already open');
      block.state = 'open';
      block.setReadOnly(client.db, action.readOnly);
      return action.tag;
    case 'set transaction':
      block.setReadOnly(client.db, action.readOnly);
      return action.tag;
    case 'commit':
    case 'rollback': {
      const commits = action.kind === 'commit' && block.state !== 'failed';
      if (!block.isExplicit) client.warn(SqlState.noActiveTransaction, 'no transaction is open');
      await client.endTransaction(commits, current);
      return commits ? 'COMMIT' : 'ROLLBACK';
    }
    case 'set':
      if (action.name === undefined) client.settings.resetAll();
      else await client.set(action.name, action.value, action.isLocal);
      return action.tag;
    case 'close':
      if (action.name === undefined) await client.closePortals((portal) => portal !== current);
      else if (portals.find(action.name)) await client.closePortal(action.name);
      else throw new PleatError(SqlState.invalidCursorName, `there is no cursor ${quoted(action.name)}`);
      return action.name === undefined ? 'CLOSE CURSOR ALL' : 'CLOSE CURSOR';
    case 'deallocate':
      if (action.name === undefined) for (const [name] of statements.entries) statements.remove(name);
      else if (!statements.remove(action.name)) throw noSuchStatement(action.name);
      return action.name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE';
    case 'discard':
      await client.discard(current);
      return 'DISCARD ALL';
  }
}
