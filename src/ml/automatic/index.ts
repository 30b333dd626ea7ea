import type { Algorithm, Fit } from '../algorithm';
import { scoreWidth } from '../frame';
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
  validateMembers,
  type AutomaticRequest,
  type Validated,
} from './folds';
import { deeperBooster, mainBooster, smallTableMembers, type Member } from './members';
import { defaultNetworks } from './network-members';

/** Folds are added until this many rows have been validated. */
const MIN_VALIDATION_ROWS = 1200;
/** Every fold is fitted if they need no more than this many trees between them, and this many trees times rows. */
const MAX_CHEAP_TREES = 2000;
const MAX_CHEAP_WORK = 1e7;

export const DEFAULT_ECONOMY: Economy = { price: 0.01, maxNodes: 100_000 };

export interface Validations {
  splits: Holdout[];
  validated: Validated[];
}

const unfitted = (members: Member[]): Validated[] => members.map((member) => ({ member, fits: [] }));

/** The number of splits that are needed, or that come cheap after a booster's first fit of this many rounds. */
function splitsWanted(
  { examples, rows, validationRows = 0 }: AutomaticRequest,
  first: Holdout,
  rounds: number,
): number {
  // One window of time may be unlike the next, however many rows it has.
  if (examples.times) return Math.ceil(MAX_VALIDATION_ROWS / first.held.length);
  const needed = Math.ceil(Math.max(MIN_VALIDATION_ROWS, validationRows) / first.held.length);
  const trees = FOLDS * rounds * scoreWidth(examples);
  const isCheap = trees <= MAX_CHEAP_TREES && trees * rows.length <= MAX_CHEAP_WORK;
  // The last fold takes no longer than the refit that it may spare.
  return rows.length <= MAX_ROWS_TO_CROSS_FIT && (isCheap || needed === FOLDS - 1) ? FOLDS : needed;
}

/**
 * Trees find steps and interactions, a network follows smooth surfaces, and a linear model needs the fewest rows. Which
 * of them suits a table is left to its validation rows. A large table gets only the first.
 */
function othersAfter(request: AutomaticRequest, booster: Validated, splits: number): Member[] {
  const { examples, rows } = request;
  const networks = defaultNetworks(request, booster.fits[0].rounds);
  const deeper = rows.length <= MAX_ROWS_TO_CROSS_FIT && splits === 1 ? deeperBooster(booster) : [];
  return [...networks, ...smallTableMembers(examples, rows, networks.length > 0), ...deeper];
}

/** Fits the first member on the first split. That decides the number of splits and, unless they are `given`, the other members. */
export async function validateDefaults(request: AutomaticRequest, given?: Member[]): Promise<Validations> {
  const { count, at } = splitsOf(request);
  const first = at(0);
  const leader = given?.[0] ?? mainBooster(request.examples, request.rows);
  const share = keepsFirstFit(request) ? 0.8 : 0.3;
  const [started] = await validateMembers(request, unfitted([leader]), [first], {
    progress: [0, share],
  });
  const wanted = Math.min(count, splitsWanted(request, first, started.fits[0].history.length));
  const splits = [first, ...Array.from({ length: wanted - 1 }, (_, i) => at(i + 1))];
  const all = [started, ...unfitted(given?.slice(1) ?? othersAfter(request, started, wanted))];
  const validated = await validateMembers(request, all, splits, { progress: [share, 0.8] });
  return { splits, validated };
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
