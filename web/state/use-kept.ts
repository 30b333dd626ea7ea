import { Store, useStore } from './store';

const stores = new Map<string, Store<unknown>>();

export function keptStore<Value>(key: string, first: Value): Store<Value> {
  if (!stores.has(key)) stores.set(key, new Store<unknown>(first));
  return stores.get(key) as Store<Value>;
}

/** State that is still there when the user comes back to its view, until the page is reloaded. */
export function useKept<Value extends object>(
  key: string,
  first: Value,
): [Value, (change: Partial<Value>) => void] {
  const store = keptStore(key, first);
  return [useStore(store), (change) => store.set({ ...store.value, ...change })];
}
