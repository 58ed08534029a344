// A platform whose database file is in memory, and whose power can be cut. It runs the source, to reach the platform's seam.
import { openConnection } from '../../src/driver/connection.ts';
import { nodePlatform } from '../../src/platform/node.ts';
import { PleatError } from '../../src/types/errors.ts';

function applied(bytes, { position, data, size }) {
  const result = new Uint8Array(size ?? Math.max(bytes.length, position + data.length));
  result.set(bytes.subarray(0, result.length));
  if (data) result.set(data, position);
  return result;
}

let disks = 0;

export class SimulatedDisk {
  /** Called before each write, truncation and sync, and after each write; it may throw. */
  onEvent = () => {};
  bytesRead = 0;
  bytesWritten = 0;
  #unsynced = [];

  constructor(durable) {
    this.durable = this.visible = durable;
    this.identity = `disk ${disks++}`;
  }

  /** What a power cut now might leave. Each write since the last sync is there, or missing, or torn. */
  afterPowerCut(random) {
    const torn = ({ position, data, size }) => {
      if (!data) return [{ size }];
      const [from, to] = [random.between(0, data.length), random.between(0, data.length)].sort((a, b) => a - b);
      const noise = data.map(() => random.between(0, 255));
      return [{ position: position + from, data: random.pick([data, data, noise]).subarray(from, to) }];
    };
    const changes = this.#unsynced.flatMap((change) => random.pick([() => [], () => [change], torn])(change));
    return new SimulatedDisk(changes.reduce(applied, this.durable));
  }

  /** The process has died, but the system keeps what it has not synced. */
  afterKill() {
    const disk = new SimulatedDisk(this.durable);
    [disk.visible, disk.#unsynced] = [this.visible, [...this.#unsynced]];
    return disk;
  }

  connect(options) {
    const change = (kind, what) => {
      this.onEvent(kind);
      this.#unsynced.push(what);
      this.visible = applied(this.visible, what);
      this.bytesWritten += what.data?.length ?? 0;
      this.onEvent(`after ${kind}`);
    };
    const handle = {
      identity: this.identity,
      size: () => this.visible.length,
      read: (target, position) => {
        const found = this.visible.subarray(position, position + target.length);
        target.set(found);
        this.bytesRead += found.length;
        return found.length;
      },
      write: (data, position) => change('write', { position, data: data.slice() }),
      truncate: (size) => change('truncate', { size }),
      sync: async () => {
        this.onEvent('sync');
        [this.durable, this.#unsynced] = [this.visible, []];
        this.onEvent('after sync');
      },
      lock: async () => true,
      close: async () => {},
    };
    const openDatabase = async (_, initial) => {
      this.durable ??= this.visible = initial;
      return handle;
    };
    const platform = { ...nodePlatform, openDatabase, folderOf: () => undefined };
    return openConnection(platform, 'simulated.pleat', { threads: 1, ...options });
  }
}

export function diskFull() {
  return new PleatError('53100', 'the disk is full');
}
