/** `items.flatMap(change)`, which V8 runs several times as slowly. For the code that every statement passes through. */
export function flatMap<T, U>(items: readonly T[], change: (item: T, index: number) => readonly U[]): U[] {
  const all: U[] = [];
  items.forEach((item, index) => {
    for (const part of change(item, index)) all.push(part);
  });
  return all;
}
