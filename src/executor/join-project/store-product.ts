// The job that keeps a product as entries, for the next multiplication of a chain.
import type { RowStore } from '../rows/row-store.js';
import type { Task } from '../scheduling/task.js';
import type { Station } from '../stage.js';
import { appendEntries, emptyEntries } from './entry-sink.js';
import type { Product } from './prepare-product.js';
import { ProductCursor } from './product-cursor.js';

export interface StoreProductJob {
  readonly kind: 'store product';
  readonly product: Product;
}

export function storeProductTask({ product }: StoreProductJob, { workspace, slot }: Station<RowStore>): Task {
  const cursor = new ProductCursor(product, workspace.arena, 0);
  const store = (slot.state ??= emptyEntries(product.channels.length));
  return {
    open(morsel) {
      cursor.open(morsel);
    },
    step() {
      const count = cursor.next();
      if (count) appendEntries(store, cursor.ids, cursor.channels, count, slot.arena);
      return count !== undefined;
    },
  };
}
