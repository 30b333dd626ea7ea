import type { Loss } from './loss';
import { tweedie } from './tweedie';

/** For amounts above 0, whose errors grow in proportion to them. */
export const gamma: Loss = { ...tweedie(2), domain: { holds: (label) => label > 0, rule: 'above 0' } };
