import { weigh } from '../automatic/choose-blend';
import { heldRows, secondsOf, total, type AutomaticRequest, type Validated } from '../automatic/folds';
import type { Member } from '../automatic/members';
import { allowsNetwork } from '../automatic/network-members';
import { boosters, networks } from '../automatic/portfolio';
import { NETWORK } from '../network/fit-network';
import { createRandom, deriveSeed } from '../random';
import type { Holdout } from '../validation/partition';

/** Boosters and networks each get at least this share of the time, since the next one may be the first that suits. */
const MIN_SHARE = 0.2;

const isNetwork = ({ member }: Validated): boolean => member.algorithm === NETWORK;

/**
 * Gives a function for the members to validate next, side by side. After the first wave, boosters and networks share the
 * time as they share the weight in a blend of the `pool`.
 */
export function waves(
  { examples, rows, seed, threads }: AutomaticRequest,
  splits: Holdout[],
  defaults: Validated[],
  fitSeconds: number,
): (pool: Validated[]) => Member[] {
  const { rounds } = defaults[0].fits[0];
  const nextBoosters = boosters(examples, rows, createRandom(deriveSeed(seed, 104)));
  const nextNetworks = networks(examples, rows, createRandom(deriveSeed(seed, 105)), { rounds, fitSeconds });
  const size = Math.max(Math.min(2, threads), Math.ceil(threads / splits.length));
  const tried = new Map<Member, Validated>();
  return (pool) => {
    for (const own of pool) tried.set(own.member, own);
    const weight = total(
      weigh(examples, heldRows(splits), pool)
        .filter(isNetwork)
        .map((part) => part.weight),
    );
    const share = Math.min(Math.max(weight, MIN_SHARE), 1 - MIN_SHARE);
    const all = [...tried.values()];
    const isDue = secondsOf(all.filter(isNetwork)) < share * secondsOf(all);
    return Array.from({ length: size }, (_, i) => {
      const takesNetwork = allowsNetwork(examples) && (all.length === defaults.length ? i % 2 === 1 : isDue);
      return (takesNetwork ? nextNetworks : nextBoosters).next().value;
    });
  };
}
