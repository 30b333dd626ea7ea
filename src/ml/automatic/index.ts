import type { Algorithm, Fit } from '../algorithm';
import { resolveParams } from '../params';
import { gradientBoosting } from '../trees/boosting';
import { MAX_ROWS_TO_CROSS_FIT } from '../validation/held-out';
import { FOLDS, type Holdout } from '../validation/partition';
import { assemble } from './assemble';
import { chooseBlend, type Economy } from './choose-blend';
import {
  canValidate,
  keepsFirstFit,
  MAX_VALIDATION_ROWS,
  splitsOf,
  total,
  validateMembers,
  type AutomaticRequest,
  type Validated,
} from './folds';
import { defaultMembers, deeperBooster, mainBooster, type Member } from './members';

/** Folds are added until this many rows have been validated. */
const MIN_VALIDATION_ROWS = 1200;
/** Every fold is fitted if they need no more than this many trees between them. */
const MAX_CHEAP_TREES = 2000;

export const DEFAULT_ECONOMY: Economy = { price: 0.01, maxNodes: 100_000 };

export interface Validations {
  splits: Holdout[];
  validated: Validated[];
}

const unfitted = (members: Member[]): Validated[] => members.map((member) => ({ member, fits: [] }));

/** Validates the members on the first split, and then on as many more as are needed or come cheap. */
export async function validateDefaults(request: AutomaticRequest, given?: Member[]): Promise<Validations> {
  const { examples, rows, validationRows = 0 } = request;
  const { count, at } = splitsOf(request);
  const first = at(0);
  const members = given ?? defaultMembers(examples, rows);
  const started = await validateMembers(request, unfitted(members), [first], {
    progress: [0, keepsFirstFit(request) ? 1 : 0.4],
  });
  const isSmall = rows.length <= MAX_ROWS_TO_CROSS_FIT;
  const trees = total(
    started.map(({ fits: [fit] }) => fit.history.length * (fit.predictor.perClass?.length ?? 1)),
  );
  const needed = Math.ceil(Math.max(MIN_VALIDATION_ROWS, validationRows) / first.held.length);
  // The last fold takes no longer than the refit that it may spare.
  const isCheap = isSmall && (FOLDS * trees <= MAX_CHEAP_TREES || needed === FOLDS - 1);
  // One window of time may be unlike the next, however many rows it has.
  const wanted = examples.times
    ? Math.ceil(MAX_VALIDATION_ROWS / first.held.length)
    : isCheap
      ? FOLDS
      : needed;
  const splits = [first, ...Array.from({ length: Math.min(count, wanted) - 1 }, (_, i) => at(i + 1))];
  const deeper = isSmall && !given && wanted === 1 ? deeperBooster(started[0]) : [];
  const all = [...started, ...unfitted(deeper)];
  return { splits, validated: await validateMembers(request, all, splits, { progress: [0.4, 0.8] }) };
}

/** A few different models, validated and blended inside the training rows. `members` replaces the default ones. */
export async function fitAutomatically(
  request: AutomaticRequest,
  { members, economy = DEFAULT_ECONOMY }: { members?: Member[]; economy?: Economy } = {},
): Promise<Fit> {
  if (!canValidate(request))
    return gradientBoosting.fit({ ...request, params: resolveParams(gradientBoosting, {}) });
  const { splits, validated } = await validateDefaults(request, members);
  const parts = chooseBlend(request.examples, splits, validated, economy);
  const params = { ...mainBooster(request.examples, request.rows).params, seed: request.seed };
  const fit = await assemble(request, splits, parts, economy);
  return { ...fit, params, objectiveHistory: fit.objectiveHistory ?? validated[0].fits[0].history };
}

/** What a training with no parameters gets. Versions and trials list it under boosting's name. */
export const defaultModel: Algorithm = {
  ...gradientBoosting,
  description:
    'Boosting that chooses its own size, blended with a network and a linear model where they help.',
  params: [],
  validates: true,
  fit: fitAutomatically,
  nesting: undefined,
};
