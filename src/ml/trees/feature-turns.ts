import { createRandom, shuffle } from '../random';

/** The order in which a node tries the features. The first `due` have not had their turn on the way to it. */
export interface Turns {
  order: number[];
  due: number;
  /** Of this draw. Its children's follow from it, so that no draw depends on how deep other branches go. */
  seed: number;
}

/**
 * Draws features without replacement along a path, and starts afresh when all have had a turn. Independent draws
 * would leave a shallow tree, now and then, without ever seeing the one feature that matters.
 */
export function drawTurns({ order, due }: Turns, used: number, seed: number): Turns {
  const random = createRandom(seed);
  const waiting = order.slice(used, used < due ? due : order.length);
  const others = [...order.slice(0, used), ...order.slice(used + waiting.length)];
  return { order: [...shuffle(waiting, random), ...shuffle(others, random)], due: waiting.length, seed };
}
