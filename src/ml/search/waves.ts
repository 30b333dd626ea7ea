import { chooseWeights } from '../automatic/blend-weights';
import { heldRows, heldSums, secondsOf, type AutomaticRequest, type Validated } from '../automatic/folds';
import { clamp, type Member } from '../automatic/members';
import { allowsNetwork } from '../automatic/network-members';
import { boostersToTry, networksToTry } from '../automatic/portfolio';
import type { Selection } from '../frame';
import { meanLossOfSums } from '../losses';
import { NETWORK } from '../network/fit-network';
import { createRandom, deriveSeed } from '../random';
import type { Holdout } from '../validation/partition';

/** Boosters and networks each get at least this share of the time, since the next one may be the first that suits. */
const MIN_SHARE = 0.2;

interface Family {
  untried: Generator<Member, never>;
  seconds: number;
  best?: { loss: number; sums: Float64Array };
}

/**
 * Chooses the members that a search validates next, side by side. The first wave has both boosters and networks. From
 * then on they share the time as the best of each share the weight of a blend.
 */
export class Waves {
  private readonly trees: Family;
  private readonly networks: Family;
  private readonly held: Selection;
  private readonly size: number;
  private isFirst = true;

  constructor(
    private readonly request: AutomaticRequest,
    splits: Holdout[],
    defaults: Validated[],
    fitSeconds: number,
  ) {
    const { examples, rows, seed, threads } = request;
    const effort = { rounds: defaults[0].fits[0].rounds, fitSeconds };
    const [ofTrees, ofNetworks] = [104, 105].map((stream) => createRandom(deriveSeed(seed, stream)));
    this.trees = { untried: boostersToTry(examples, rows, ofTrees), seconds: 0 };
    this.networks = { untried: networksToTry(examples, rows, ofNetworks, effort), seconds: 0 };
    this.held = heldRows(splits);
    this.size = Math.max(Math.min(2, threads), Math.ceil(threads / splits.length));
    this.record(defaults);
  }

  record(done: Validated[]): void {
    for (const own of done) {
      const family = own.member.algorithm === NETWORK ? this.networks : this.trees;
      const sums = heldSums(own);
      const loss = meanLossOfSums(this.request.examples, this.held, sums);
      family.seconds += secondsOf([own]);
      if (!family.best || loss < family.best.loss) family.best = { loss, sums };
    }
  }

  next(): Member[] {
    const families =
      this.isFirst && allowsNetwork(this.request) ? [this.trees, this.networks] : [this.dueFamily()];
    this.isFirst = false;
    return Array.from({ length: this.size }, (_, i) => families[i % families.length].untried.next().value);
  }

  private dueFamily(): Family {
    const { request, trees, networks } = this;
    if (!allowsNetwork(request)) return trees;
    if (!trees.best || !networks.best) return networks;
    const [, weight] = chooseWeights(request.examples, this.held, [trees.best.sums, networks.best.sums]);
    const share = clamp(weight, MIN_SHARE, 1 - MIN_SHARE);
    return networks.seconds < share * (trees.seconds + networks.seconds) ? networks : trees;
  }
}
