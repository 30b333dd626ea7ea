import { algorithmOf } from '../algorithms/index';
import type { Feature } from '../frame';
import { resolveParams } from '../params';
import type { Candidate } from './fit-candidate';

/** Groups the positions of models so that the first of each group is fitted, and the others follow from it. */
export function findNestedGroups(models: Candidate[], features: readonly Feature[]): number[][] {
  const algorithms = models.map(algorithmOf);
  const resolved = models.map(({ params }, i) => resolveParams(algorithms[i], params));
  const holds = (whole: number, part: number): boolean =>
    [whole, part].every((i) => !models[i].averagedWith) &&
    algorithms[whole] === algorithms[part] &&
    algorithms[whole].nesting?.holds(resolved[whole], resolved[part], features) === true;

  let groups: number[][] = [];
  for (const i of models.keys()) {
    const home = groups.find(([whole]) => holds(whole, i));
    if (home) home.push(i);
    else {
      const smaller = groups.filter(([whole]) => holds(i, whole));
      groups = [...groups.filter((group) => !smaller.includes(group)), [i, ...smaller.flat()]];
    }
  }
  return groups;
}
