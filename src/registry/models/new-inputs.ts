import { quoteAll } from '../../common/errors';
import type { ModelVersion } from './version';

type Inputs = Pick<ModelVersion, 'inputs'>;

/** Warns of the inputs that a caller of `replaced` may leave out, and that `next` needs. */
export function warnOfNewInputs(next: Inputs, replaced: Inputs & Pick<ModelVersion, 'version'>): string[] {
  const sent = new Set(replaced.inputs.filter(({ optional }) => !optional).map(({ name }) => name));
  const needed = next.inputs
    .filter(({ name, optional, derivedFrom = [] }) => {
      const isDerivable = derivedFrom.length > 0 && derivedFrom.every((source) => sent.has(source));
      return !optional && !sent.has(name) && !isDerivable;
    })
    .map(({ name }) => name);
  if (needed.length === 0) return [];
  return [
    `This version needs ${quoteAll(needed, 10)}, which version ${replaced.version} did not. It refuses a row without ${needed.length === 1 ? 'that input' : 'those inputs'}, so update the callers first or keep them on ${replaced.version}.`,
  ];
}
