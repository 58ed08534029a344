// Registers are names for the columns that the engine keeps on the device.
import { operation } from '../operation.js';
import { field, newName, table } from '../parameters.js';

const RESIDENTS = 'SELECT table_name, column_name, bytes FROM information_schema.gpu_columns ORDER BY 1, 2';

export const GPU = {
  g_load: operation({
    summary:
      "Copies F to the graphics card under the name REGISTER, and frees what had that name. Nearest meaning: this is SQL's " +
      '[`LOAD INTO GPU`](gpu.md#resident-columns). It lasts as long as the process, so it is of use in a script or the API.',
    parameters: [table('T'), field('F'), newName('REGISTER')],
    lower: async (store, owner, own, register) => {
      const { registers } = store.surroundings;
      await store.query(`LOAD ${owner.sql} (${own.sql}) INTO GPU`);
      const old = registers.get(register);
      registers.set(register, { table: owner.name, field: own.name });
      if (!old || [...registers.values()].some((held) => held.table === old.table && held.field === old.field)) return;
      const oldOwner = await store.find(old.table);
      const oldField = oldOwner?.find(old.field);
      if (oldOwner && oldField) await store.query(`UNLOAD ${oldOwner.sql} (${oldField.sql}) FROM GPU`);
    },
  }),
  g_info: operation({
    summary:
      'Prints `index,bytes,fname,table,field,register` for each field on the card. One that a query has put there has no register.',
    parameters: [],
    lower: async (store) => {
      const residents = (await store.rows(RESIDENTS)) as [string, string, number | bigint][];
      return residents.map(([owner, own, bytes], index) => {
        const names = [...store.surroundings.registers].filter(
          ([, held]) => held.table === owner && held.field === own,
        );
        const register = names.map(([name]) => name).join(':');
        return { index, bytes: Number(bytes), fname: `${owner}.${own}`, table: owner, field: own, register };
      });
    },
  }),
};
