/** A seeded generator of uniform numbers in [0, 1). */
export type Random = () => number;

/** Scatters a 32-bit integer (MurmurHash3's finaliser). It stays signed, since the engine boxes larger numbers. */
export function mix(x: number): number {
  x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/** A seed for one part of a larger seeded task, independent of the other parts' seeds. */
export function deriveSeed(seed: number, part: number): number {
  return mix((mix((seed + 0x9e3779b9) | 0) + Math.imul(part + 1, 0x9e3779b9)) | 0) >>> 0;
}

/** The `index`th number of a seeded stream. It needs no state, so any thread can draw any part of the stream. */
export function uniformAt(seed: number, index: number): number {
  return deriveSeed(seed, index) / 2 ** 32;
}

export function createRandom(seed: number): Random {
  let index = 0;
  return () => uniformAt(seed, index++);
}

/** Shuffles in place, and returns the same list. */
export function shuffle<List extends number[] | Uint32Array>(list: List, random: Random): List {
  for (let i = list.length - 1; i > 0; i--) {
    const pick = Math.floor(random() * (i + 1));
    const last = list[i];
    list[i] = list[pick];
    list[pick] = last;
  }
  return list;
}
