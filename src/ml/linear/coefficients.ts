import type { Feature } from '../frame';
import type { CategoryTerm, Sum, Term } from '../predictor';
import { INTERCEPT, type CategoryInput, type Design } from './design';
import type { MarginLoss } from '../losses/loss';

export interface NamedCoefficient {
  feature: string;
  level?: string;
  coefficient: number;
}

/** A level that no training row has counts as missing; where none was missing, that adds the mean effect. */
function categoryTerm({ feature, slots, shares }: CategoryInput, weights: Float64Array): CategoryTerm {
  const mean = shares.reduce((sum, share, level) => (share ? sum + share * weights[slots[level]] : sum), 0);
  const missingSlot = slots[slots.length - 1];
  const missing = missingSlot < 0 ? mean : weights[missingSlot];
  const coefficients = Array.from(slots.subarray(0, -1), (slot) => (slot < 0 ? missing : weights[slot]));
  return { kind: 'category', feature, coefficients, missing, mean };
}

function zeroTerm(spec: Feature, feature: number): Term {
  return spec.kind === 'number'
    ? { kind: 'number', feature, coefficient: 0, fill: 0, mean: 0 }
    : { kind: 'category', feature, coefficients: spec.levels.map(() => 0), missing: 0, mean: 0 };
}

/** The fitted model on the scale of the original features and label, with a term for every feature. */
export function toSum(
  features: readonly Feature[],
  design: Design,
  loss: MarginLoss,
  blockWeights: Float64Array,
): Sum {
  const weights = blockWeights.map((weight) => weight * loss.unit);
  const terms = features.map(zeroTerm);
  let intercept = loss.offset + weights[INTERCEPT];
  for (const { feature, slot, mean, center, deviation } of design.numbers) {
    const coefficient = weights[slot] / deviation;
    intercept -= coefficient * center;
    terms[feature] = { kind: 'number', feature, coefficient, fill: mean, mean: coefficient * mean };
  }
  for (const input of design.categories) terms[input.feature] = categoryTerm(input, weights);
  return { intercept, terms, trees: [] };
}

/** One entry for each number, and for each level of each category. Empty for a tree model. */
export function namedCoefficients(features: readonly Feature[], { terms }: Sum): NamedCoefficient[] {
  return terms.flatMap((term) => {
    const spec = features[term.feature];
    if (term.kind === 'number') return [{ feature: spec.name, coefficient: term.coefficient }];
    const levels = spec.kind === 'category' ? spec.levels : [];
    return levels.map((level, i) => ({ feature: spec.name, level, coefficient: term.coefficients[i] }));
  });
}
