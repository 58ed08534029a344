// A choice of sites with its objective, which a move updates in the time of the units that it touches. Moves can be undone.
import type { Block, Choice, Problem, Unit, Write } from './problem.js';

/** The site of a block that is not placed yet. */
const NOWHERE = -1;

function add(values: Float64Array | Int32Array, index: number, amount: number): number {
  return (values[index] = (values[index] ?? 0) + amount);
}

export class Placement {
  readonly blocks: Int32Array;
  readonly units: Int32Array;
  /** Grows with the time spent, but is the same on every machine. */
  work = 0;

  // For each unit and site: the reasons for a copy there, and the reads and transfers of the blocks there.
  private readonly reasons: Int32Array;
  private readonly localReads: Float64Array;
  private readonly localTransfers: Float64Array;
  private readonly copies: Int32Array;
  private readonly remoteCopies: Int32Array;
  private readonly loads: Float64Array;
  /** Of transfers and latency. */
  private networkCost = 0;
  private readonly moved: (Block | Unit)[] = [];
  private readonly origins: number[] = [];

  /** The free units start on the first site. */
  constructor(private readonly problem: Problem) {
    const { blocks, units, sites, writes, freeGroups } = problem;
    this.blocks = new Int32Array(blocks.length).fill(NOWHERE);
    this.units = new Int32Array(units.length);
    this.reasons = new Int32Array(units.length * sites);
    this.localReads = new Float64Array(units.length * sites);
    this.localTransfers = new Float64Array(units.length * sites);
    this.copies = new Int32Array(units.length);
    this.remoteCopies = new Int32Array(writes.length);
    this.loads = new Float64Array(sites);
    for (const unit of freeGroups.flat()) this.hold(unit, 0, 1);
  }

  get objective(): number {
    const { loads, problem } = this;
    let total = this.networkCost;
    let greatest = 0;
    for (let site = 0; site < problem.sites; site++) {
      total += loads[site] ?? 0;
      greatest = Math.max(greatest, loads[site] ?? 0);
    }
    this.work += 1 + problem.sites / 8;
    return (1 - problem.balance) * total + problem.balance * greatest;
  }

  get choice(): Choice {
    this.work += (this.blocks.length + this.units.length) / 16;
    return { blocks: this.blocks.slice(), units: this.units.slice() };
  }

  /** What `undo` goes back to. */
  get mark(): number {
    return this.moved.length;
  }

  siteOf(item: Block | Unit): number {
    return ('touches' in item ? this.blocks : this.units)[item.index] ?? NOWHERE;
  }

  move(item: Block | Unit, site: number): void {
    const origin = this.siteOf(item);
    if (origin === site) return;
    this.moved.push(item);
    this.origins.push(origin);
    this.put(item, site);
  }

  undo(mark = 0): void {
    for (let item; this.moved.length > mark && (item = this.moved.pop());)
      this.put(item, this.origins.pop() ?? NOWHERE);
  }

  /** Forgets how to undo the moves so far. */
  keep(): void {
    this.moved.length = this.origins.length = 0;
  }

  private put(item: Block | Unit, site: number): void {
    const origin = this.siteOf(item);
    if ('touches' in item) {
      if (origin !== NOWHERE) this.touch(item, origin, -1);
      this.blocks[item.index] = site;
      for (const write of item.writes) this.recount(write, site);
      if (site !== NOWHERE) this.touch(item, site, 1);
    } else {
      this.hold(item, site, 1);
      this.hold(item, origin, -1);
      this.units[item.index] = site;
    }
  }

  private touch({ touches }: Block, site: number, sign: number): void {
    const { sites } = this.problem;
    for (const { unit, isNeeded, read, transfer } of touches) {
      const place = unit.index * sites + site;
      if (this.reasons[place] !== 0) {
        add(this.loads, site, sign * read);
        this.networkCost -= sign * transfer;
      }
      add(this.localReads, place, sign * read);
      add(this.localTransfers, place, sign * transfer);
      if (isNeeded) this.hold(unit, site, sign);
    }
    this.work += touches.length;
  }

  /** Adds or takes away one reason for a copy. */
  private hold(unit: Unit, site: number, sign: number): void {
    const place = unit.index * this.problem.sites + site;
    if (add(this.reasons, place, sign) !== (sign > 0 ? 1 : 0)) return;
    add(this.copies, unit.index, sign);
    add(this.loads, site, sign * (unit.writes + (this.localReads[place] ?? 0)));
    this.networkCost += sign * (unit.transfer - (this.localTransfers[place] ?? 0));
    for (const write of unit.writers) if (this.blocks[write.block] !== site) this.addRemoteCopies(write, sign);
    this.work += 2 + unit.writers.length;
    if (unit.key) this.hold(unit.key, site, sign);
  }

  private recount(write: Write, site: number): void {
    let remote = 0;
    for (const { index } of write.units)
      remote +=
        (this.copies[index] ?? 0) - Number(site !== NOWHERE && this.reasons[index * this.problem.sites + site] !== 0);
    this.addRemoteCopies(write, remote - (this.remoteCopies[write.index] ?? 0));
  }

  private addRemoteCopies({ index, latency }: Write, count: number): void {
    const after = add(this.remoteCopies, index, count);
    this.networkCost += latency * (Math.sign(after) - Math.sign(after - count));
  }
}
