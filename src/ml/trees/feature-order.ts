import { createRandom, shuffle } from '../random';

/** The order in which a node tries the features. The first `due` have not been tried on the way to it. */
export interface FeatureOrder {
  order: number[];
  due: number;
  /** Of this draw. Its children's follow from it, so that no draw depends on how deep other branches go. */
  seed: number;
}

/**
 * Draws features without replacement along a path, and starts afresh when all have been tried. Independent draws
 * would leave a shallow tree, now and then, without ever seeing the one feature that matters.
 */
export function drawOrder({ order, due }: FeatureOrder, used: number, seed: number): FeatureOrder {
  const random = createRandom(seed);
  const waiting = order.slice(used, used < due ? due : order.length);
  const others = [...order.slice(0, used), ...order.slice(used + waiting.length)];
  return { order: [...shuffle(waiting, random), ...shuffle(others, random)], due: waiting.length, seed };
}
