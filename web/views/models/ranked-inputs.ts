import type { Version } from './metrics';

/** A version's inputs, the most important first. One that has no importances keeps their order. */
export function rankedInputs({ inputs, importances = [] }: Version): Version['inputs'] {
  const shares = new Map(importances.map(({ feature, importance }) => [feature, importance]));
  return inputs.toSorted((a, b) => (shares.get(b.name) ?? 0) - (shares.get(a.name) ?? 0));
}
