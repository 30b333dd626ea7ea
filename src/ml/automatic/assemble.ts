import type { Fit } from '../algorithm';
import { blendPredictors } from '../blend';
import { scoresOfSums } from '../losses';
import { deriveSeed } from '../random';
import { levelWarnings } from '../trees/growing';
import type { Holdout } from '../validation/partition';
import { keepsFolds, keepsFoldsBesideRefit, sumsOfParts, type Economy, type Part } from './choose-blend';
import {
  fitAll,
  heldRows,
  keepsFirstFit,
  total,
  type AutomaticRequest,
  type Validated,
  type Work,
} from './folds';

export const needsRefit = (request: AutomaticRequest, own: Validated, economy: Economy): boolean =>
  !keepsFirstFit(request) && !keepsFolds(request.examples, own, economy);

/** More rows bear more trees. A network's epochs already grow with them. */
function refitOf(
  { rows, seed }: AutomaticRequest,
  { member, fits }: Part,
  splits: Holdout[],
  m: number,
): Work {
  const growth = fits[0].predictor.networks ? 1 : rows.length / splits[0].fit.length;
  const rounds = Math.ceil((growth * total(fits.map((fit) => fit.rounds))) / fits.length);
  const temperature = total(fits.map((fit) => fit.temperature ?? 1)) / fits.length;
  return { member, rows, rounds, temperature, seed: deriveSeed(seed, 350 + m) };
}

/** The blend as one model. Each member gives its folds' models, one that is fitted again on every row, or both. */
export async function assemble(
  request: AutomaticRequest,
  splits: Holdout[],
  parts: Part[],
  economy: Economy,
): Promise<Omit<Fit, 'params'>> {
  const { examples } = request;
  const refitted = parts.filter((part) => needsRefit(request, part, economy));
  const works = refitted.map((part, m) => refitOf(request, part, splits, m));
  const refits = await fitAll(request, works, [0.8, 1]);
  const kept = parts.map((part) => {
    if (!refitted.includes(part)) return part;
    const refit = refits[refitted.indexOf(part)]!;
    return { ...part, fits: [refit, ...(keepsFoldsBesideRefit(examples, part) ? part.fits : [])] };
  });
  const rows = heldRows(splits);
  return {
    predictor: blendPredictors(
      kept.flatMap(({ fits, weight }) =>
        fits.map(({ predictor }) => ({ predictor, weight: weight / fits.length })),
      ),
    ),
    members: kept.map(({ member, weight, fits }) => ({
      ...member,
      weight,
      fits: fits.length,
      rounds: total(fits.map(({ rounds }) => rounds)) || undefined,
    })),
    validation: { rows, scores: scoresOfSums(examples, rows.length, sumsOfParts(parts)) },
    objectiveHistory: kept.map(({ fits }) => fits[0].history).find(({ length }) => length > 0),
    warnings: levelWarnings(examples.features),
  };
}
