// The linearised program of section 7.2.3, over the blocks and units of a `Problem`. x places a block, y a unit, and u is
// their product, which is x itself where the block reads the unit. Only x and the y of free units need be whole.
import type { GLPK, LP } from 'glpk.js/node';
import { defined } from '../../types/errors.js';
import type { Block, Choice, Problem, Unit } from './problem.js';

/** Coefficients by the names of their variables. */
type Sum = Map<string, number>;

export interface Solution {
  readonly choice: Choice;
  /** Present if GLPK has proved that no objective is less. */
  readonly least?: number;
}

/** The known objective is scaled to this, far from GLPK's absolute tolerances. */
const SCALED_OBJECTIVE = 1000;
/** On the known objective, so that rounding cannot rule out the layout that has it. */
const MARGIN = 1e-6;

const x = ({ index }: Pick<Block, 'index'>, site: number): string => `x${index}_${site}`;
const y = ({ index }: Unit, site: number): string => `y${index}_${site}`;

function add(sum: Sum, name: string, coefficient: number): void {
  if (coefficient !== 0) sum.set(name, (sum.get(name) ?? 0) + coefficient);
}

class Program {
  readonly rows: { readonly sum: Sum; readonly is: 'at most' | 'exactly'; readonly bound: number }[] = [];
  readonly binaries: string[] = [];
  readonly objective: Sum = new Map();
  private readonly sites: readonly number[];

  constructor(
    private readonly problem: Problem,
    private readonly scale: number,
  ) {
    this.sites = Array.from({ length: problem.sites }, (_, site) => site);
    this.placeOnce();
    this.breakSymmetry();
    for (const site of this.sites) this.addSite(site);
    add(this.objective, 'greatest', problem.balance);
    this.rows.push({ sum: this.objective, is: 'at most', bound: SCALED_OBJECTIVE * (1 + MARGIN) });
  }

  private atMost(bound: number, ...terms: (readonly [string, number])[]): void {
    this.rows.push({ sum: new Map(terms), is: 'at most', bound });
  }

  private placeOnce(): void {
    const { blocks, freeGroups } = this.problem;
    const choices = [
      ...blocks.map((block) => this.sites.map((site) => x(block, site))),
      ...freeGroups.flat().map((unit) => this.sites.map((site) => y(unit, site))),
    ];
    for (const names of choices) {
      this.binaries.push(...names);
      this.rows.push({ sum: new Map(names.map((name) => [name, 1])), is: 'exactly', bound: 1 });
    }
  }

  /** Sites are alike, so a block takes one only if an earlier block has the site before it. */
  private breakSymmetry(): void {
    const { blocks } = this.problem;
    for (const block of blocks) {
      for (const site of this.sites.slice(1))
        this.atMost(
          0,
          [x(block, site), 1],
          ...blocks.slice(0, block.index).map((earlier) => [x(earlier, site - 1), -1] as const),
        );
    }
  }

  private addSite(site: number): void {
    const { blocks, units, writes, balance } = this.problem;
    const load: Sum = new Map([['greatest', -1]]);
    const charge = (name: string, local: number, network: number): void => {
      add(load, name, local * this.scale);
      add(this.objective, name, (1 - balance) * (local + network) * this.scale);
    };
    for (const unit of units) {
      charge(y(unit, site), unit.writes, unit.transfer);
      if (unit.key) this.atMost(0, [y(unit, site), 1], [y(unit.key, site), -1]);
    }
    for (const block of blocks) {
      for (const { unit, isNeeded, read, transfer } of block.touches) {
        const [here, held] = [x(block, site), y(unit, site)];
        const both = isNeeded ? here : `u${block.index}_${unit.index}_${site}`;
        charge(both, read, -transfer);
        if (isNeeded || transfer > 0) this.atMost(0, [both, 1], [held, -1]);
        if (!isNeeded && transfer > 0) this.atMost(0, [both, 1], [here, -1]);
        if (!isNeeded && read > 0) this.atMost(1, [here, 1], [held, 1], [both, -1]);
      }
    }
    for (const { index, block, latency, units: written } of writes) {
      if (site === 0) charge(`remote${index}`, 0, latency);
      for (const unit of written)
        this.atMost(0, [y(unit, site), 1], [x({ index: block }, site), -1], [`remote${index}`, -1]);
    }
    if (balance > 0) this.rows.push({ sum: load, is: 'at most', bound: 0 });
  }
}

/** Looks for an objective of at most `known`, which is positive. Undefined if it finds none before `deadline`. */
export function solveExactly(glpk: GLPK, problem: Problem, known: number, deadline: number): Solution | undefined {
  const scale = SCALED_OBJECTIVE / known;
  const { rows, binaries, objective } = new Program(problem, scale);
  const termsOf = (sum: Sum): LP['objective']['vars'] => Array.from(sum, ([name, coef]) => ({ name, coef }));
  const program: LP = {
    name: 'partitioning',
    objective: { name: 'objective', direction: glpk.GLP_MIN, vars: termsOf(objective) },
    subjectTo: rows.map(({ sum, is, bound }, i) => ({
      name: `row${i}`,
      vars: termsOf(sum),
      bnds: { type: is === 'exactly' ? glpk.GLP_FX : glpk.GLP_UP, lb: bound, ub: bound },
    })),
    binaries,
  };
  const seconds = (deadline - Date.now()) / 1000;
  if (seconds < 0.01) return undefined;
  const { status, z, vars } = glpk.solve(program, { msglev: glpk.GLP_MSG_OFF, presol: true, tmlim: seconds }).result;
  if (status !== glpk.GLP_OPT && status !== glpk.GLP_FEAS) return undefined;
  const chosenSite = (nameAt: (site: number) => string): number => {
    let site = 0;
    while (site + 1 < problem.sites && defined(vars[nameAt(site)]) < 0.5) site++;
    return site;
  };
  const choice = {
    blocks: problem.blocks.map((block) => chosenSite((site) => x(block, site))),
    units: problem.units.map((unit) => (unit.isFree ? chosenSite((site) => y(unit, site)) : 0)),
  };
  return { choice, least: status === glpk.GLP_OPT ? z / scale : undefined };
}
