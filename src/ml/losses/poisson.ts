import type { Loss } from './loss';
import { tweedie } from './tweedie';

/** For counts. Their variance is their mean, with no factor to estimate. */
export const poisson: Loss = { ...tweedie(1), variance: undefined };
