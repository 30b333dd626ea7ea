import { predictorOf, sumsOf, type Predictor, type Sum, type Term } from './predictor';

function scaleTerm(term: Term, factor: number): Term {
  const mean = factor * term.mean;
  if (term.kind === 'number') return { ...term, mean, coefficient: factor * term.coefficient };
  return {
    ...term,
    mean,
    missing: factor * term.missing,
    coefficients: term.coefficients.map((value) => factor * value),
  };
}

/** The weighted mean of the sums of predictors that have the same link. It is a sum like any other. */
export function blendPredictors(parts: readonly { predictor: Predictor; weight: number }[]): Predictor {
  const total = parts.reduce((sum, { weight }) => sum + weight, 0);
  const sums = sumsOf(parts[0].predictor).map((_, k) => {
    const blended: Sum = { intercept: 0, terms: [], trees: [] };
    for (const { predictor, weight } of parts) {
      const { intercept, terms, trees } = sumsOf(predictor)[k];
      const factor = weight / total;
      blended.intercept += factor * intercept;
      for (const term of terms) blended.terms.push(scaleTerm(term, factor));
      for (const tree of trees)
        blended.trees.push({ ...tree, value: tree.value.map((value) => factor * value) });
    }
    return blended;
  });
  const networks = parts.flatMap(({ predictor, weight }) =>
    (predictor.networks ?? []).map((network) => ({ ...network, scale: (network.scale * weight) / total })),
  );
  return { ...predictorOf(parts[0].predictor.link, sums), ...(networks.length > 0 && { networks }) };
}
