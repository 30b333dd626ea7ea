import { requireAlgorithm } from '../algorithms/index';
import type { Feature } from '../frame';
import { resolveParams } from '../params';
import type { Candidate } from './fit-candidate';

/** Groups the positions of models so that the first of each group is fitted, and the others follow from it. */
export function findFamilies(models: Candidate[], features: readonly Feature[]): number[][] {
  const algorithms = models.map(({ algorithm }) => requireAlgorithm(algorithm));
  const resolved = models.map(({ params }, i) => resolveParams(algorithms[i], params));
  const holds = (whole: number, part: number): boolean =>
    [whole, part].every((i) => !models[i].automatic && !models[i].averagedWith) &&
    algorithms[whole] === algorithms[part] &&
    algorithms[whole].nesting?.holds(resolved[whole], resolved[part], features) === true;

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
