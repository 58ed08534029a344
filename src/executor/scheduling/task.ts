/** One thread's part in a job: it works through the morsels that it is given, in short steps. */
export interface Task {
  open(morsel: number): void;
  /** Returns false once the morsel is done. */
  step(): boolean;
  /** No later morsel is needed, on any thread. */
  readonly isSatisfied?: boolean;
  finish?(): void;
}

/** A task whose morsels take one step each. */
export function morselwise(run: (morsel: number) => void): Task {
  let current = 0;
  return {
    open(morsel) {
      current = morsel;
    },
    step() {
      run(current);
      return false;
    },
  };
}
