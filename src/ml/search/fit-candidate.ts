import type { Fit, FitRequest, Params } from '../algorithm';
import { algorithmOf, type AlgorithmRef } from '../algorithms';
import { blendPredictors } from '../blend';
import { resolveParams } from '../params';

/** One model to fit. */
export interface Single extends AlgorithmRef {
  params: Params;
}

export interface Candidate extends Single {
  /** Others whose models are averaged with this one's, all with the same weight. */
  averagedWith?: Single[];
}

function fitSingle(single: Single, request: Omit<FitRequest, 'params'>): Promise<Fit> {
  const algorithm = algorithmOf(single);
  return algorithm.fit({ ...request, params: resolveParams(algorithm, single.params) });
}

export async function fitCandidate(candidate: Candidate, request: Omit<FitRequest, 'params'>): Promise<Fit> {
  if (!candidate.averagedWith) return fitSingle(candidate, request);
  const singles = [candidate, ...candidate.averagedWith];
  const { onProgress } = request;
  const fits: Fit[] = [];
  for (const [i, single] of singles.entries()) {
    const report = onProgress && ((fraction: number) => onProgress((i + fraction) / singles.length));
    fits.push(await fitSingle(single, { ...request, onProgress: report }));
  }
  const share = 1 / singles.length;
  return {
    ...fits[0],
    predictor: blendPredictors(fits.map(({ predictor }) => ({ predictor, weight: share }))),
    members: fits.flatMap(({ members, params }, i) =>
      (members ?? [{ algorithm: singles[i].algorithm, params, weight: 1, fits: 1 }]).map((member) => ({
        ...member,
        weight: share * member.weight,
      })),
    ),
    validation: undefined,
    standardErrors: undefined,
    warnings: [...new Set(fits.flatMap(({ warnings }) => warnings))],
  };
}

/** The candidate with the request's own parameters, wherever it does not set them itself. */
export function withFixed(
  { algorithm, params, automatic, averagedWith }: Candidate,
  fixed: Params,
): Candidate {
  return {
    algorithm,
    params: { ...fixed, ...params },
    automatic,
    averagedWith: averagedWith?.map((other) => withFixed(other, fixed)),
  };
}
