import type { Algorithm, Params, ParamValue } from '../algorithm';
import { resolveParams } from '../params';
import { createRandom, type Random } from '../random';
import type { Candidate } from './fit-candidate';
import { spaces } from './spaces';

const MAX_ATTEMPTS = 200;
/** The chance that a trial is passed over for the next best, when choosing one to vary. */
const PASS_OVER = 0.5;

function nearestIndex(choices: ParamValue[], value: ParamValue | undefined): number {
  if (typeof value !== 'number')
    return value === undefined ? choices.length >> 1 : Math.max(0, choices.indexOf(value));
  const distances = choices.map((choice) => Math.abs(Number(choice) - value));
  return distances.indexOf(Math.min(...distances));
}

/** Suggests what to try next: the space's starting points, then neighbours of the best trials. Never a repeat. */
export class Proposer {
  private readonly tried = new Set<string>();
  private readonly random: Random;

  constructor(
    private readonly algorithm: Algorithm,
    private readonly fixed: Params,
    seed: number,
  ) {
    this.random = createRandom(seed);
  }

  first(): Candidate {
    return this.claim({})!;
  }

  /** `best` is the trials so far, best first. */
  next(best: Candidate[]): Candidate | undefined {
    for (const params of spaces[this.algorithm.name]?.starts ?? []) {
      const candidate = this.claim(params);
      if (candidate) return candidate;
    }
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      let place = 0;
      while (place < best.length - 1 && this.random() < PASS_OVER) place++;
      const candidate = this.claim(this.neighbour(best[place]));
      if (candidate) return candidate;
    }
    return undefined;
  }

  private resolve(params: Params): Params {
    return resolveParams(this.algorithm, { ...params, ...this.fixed });
  }

  /** Moves about two parameters to a neighbouring value each. */
  private neighbour(candidate: Candidate): Params {
    const current = this.resolve(candidate.params);
    const values = Object.entries(spaces[this.algorithm.name]?.values ?? {});
    const params = { ...candidate.params };
    for (const [name, choices] of values) {
      if (this.random() >= Math.min(0.5, 2 / values.length)) continue;
      const index = nearestIndex(choices, current[name]) + (this.random() < 0.5 ? -1 : 1);
      if (index in choices) params[name] = choices[index];
    }
    return params;
  }

  private claim(proposed: Params): Candidate | undefined {
    const params = Object.fromEntries(
      Object.entries(proposed).filter(([name]) => !Object.hasOwn(this.fixed, name)),
    );
    const key = JSON.stringify(this.resolve(params));
    if (this.tried.has(key)) return undefined;
    this.tried.add(key);
    return { algorithm: this.algorithm.name, params };
  }
}
