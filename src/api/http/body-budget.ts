import { Busy, InvalidInput } from '../../common/errors';
import type { Limits } from '../../common/settings';

/** About as many as may wait for one place, once they have been read. */
const BODIES_PER_PLACE = 8;
const IDLE_SECONDS = 60;

export interface BudgetShare {
  take(bytes: number): void;
  /** It may be called again. */
  release(): void;
}

/** Bounds all the large bodies that are still arriving. */
export class BodyBudget {
  private free: number;

  /** `most` is for bodies that stay in memory. */
  constructor(
    { batchConcurrency, bodyBytes }: Pick<Limits, 'batchConcurrency' | 'bodyBytes'>,
    private readonly most = Infinity,
  ) {
    this.free = Math.min(most, BODIES_PER_PLACE * batchConcurrency * bodyBytes);
  }

  /** One body's share. `refuse` is called if the budget is spent, or if it stalls and so keeps others out. */
  share(refuse: (error: Error) => void): BudgetShare {
    let taken = 0;
    const idle = setTimeout(
      () => refuse(new InvalidInput(`No more of the body came for ${IDLE_SECONDS} s. Send it again.`)),
      1000 * IDLE_SECONDS,
    ).unref();
    return {
      take: (bytes) => {
        idle.refresh();
        taken += bytes;
        if ((this.free -= bytes) >= 0) return;
        refuse(
          new Busy(
            `Too many large bodies are arriving at once. Try again shortly, or raise ${this.most < Infinity ? 'TIPJAR_MEMORY' : 'TIPJAR_BATCH_CONCURRENCY'}.`,
          ),
        );
      },
      release: () => {
        clearTimeout(idle);
        this.free += taken;
        taken = 0;
      },
    };
  }
}
