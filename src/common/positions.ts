const STEP_ITEMS = 5000;

const prepared = new WeakMap<readonly unknown[], ReadonlyMap<unknown, number>>();

/** Each item's index in a list. */
export function positionsOf<Item>(items: readonly Item[]): ReadonlyMap<Item, number> {
  return (prepared.get(items) as Map<Item, number> | undefined) ?? new Map(items.map((item, i) => [item, i]));
}

/** Does the work of `positionsOf` beforehand and in steps, for a caller that has others to serve. The list must not change afterwards. */
export function* preparePositions(items: readonly unknown[]): Iterable<void> {
  const positions = new Map<unknown, number>();
  for (let i = 0; i < items.length; i++) {
    if (i % STEP_ITEMS === 0) yield;
    positions.set(items[i], i);
  }
  prepared.set(items, positions);
}
