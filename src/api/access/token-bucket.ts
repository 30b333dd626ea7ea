import { Busy } from '../../common/errors';

/** It holds one second of requests. */
export class TokenBucket {
  private tokens: number;
  private filledAt = performance.now();

  constructor(private readonly perSecond: number) {
    this.tokens = perSecond;
  }

  take(): void {
    const now = performance.now();
    this.tokens = Math.min(this.perSecond, this.tokens + ((now - this.filledAt) / 1000) * this.perSecond);
    this.filledAt = now;
    if (this.tokens < 1) {
      throw new Busy(
        `This key may make ${this.perSecond} requests a second (TIPJAR_MAX_REQUESTS_PER_SECOND).`,
      );
    }
    this.tokens--;
  }
}
