import type { Params } from '../algorithm';
import { requireAlgorithm } from '../algorithms/index';
import { resolveParams } from '../params';

/** Groups the positions of models so that the first of each group is fitted, and the others are cut from it. */
export function findFamilies(models: { algorithm: string; params: Params }[]): number[][] {
  const algorithms = models.map(({ algorithm }) => requireAlgorithm(algorithm));
  const resolved = models.map(({ params }, i) => resolveParams(algorithms[i], params));
  const holds = (whole: number, part: number): boolean =>
    algorithms[whole] === algorithms[part] &&
    algorithms[whole].nesting?.holds(resolved[whole], resolved[part]) === true;

  let families: number[][] = [];
  for (const i of models.keys()) {
    const home = families.find(([whole]) => holds(whole, i));
    if (home) home.push(i);
    else {
      const smaller = families.filter(([whole]) => holds(i, whole));
      families = [...families.filter((family) => !smaller.includes(family)), [i, ...smaller.flat()]];
    }
  }
  return families;
}
