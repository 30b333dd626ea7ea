import type { Logger } from 'pino';
import { Corrupt } from '../../common/errors';

const RETRY_MS = 30_000;

/** The parts of one model that are damaged in storage: versions, by their names, and its aliases. */
export class DamagedParts {
  private readonly parts = new Map<string, { cause: string; at: number }>();

  constructor(
    private readonly model: string,
    private readonly log: Logger,
  ) {}

  get cause(): string | undefined {
    return [...this.parts.values()].at(0)?.cause;
  }

  /** Remembers, and logs once, that a reading of `part` found it damaged. A good reading clears that. */
  async watch<Result>(part: string, reading: Promise<Result>): Promise<Result> {
    try {
      const result = await reading;
      this.parts.delete(part);
      return result;
    } catch (error) {
      if (error instanceof Corrupt) {
        if (!this.parts.has(part)) this.log.error({ model: this.model, part }, error.message);
        this.parts.set(part, { cause: error.message, at: Date.now() });
      }
      throw error;
    }
  }

  /** Whether the part failed too recently to be worth reading again unasked. */
  failedRecently(part: string): boolean {
    return Date.now() - (this.parts.get(part)?.at ?? 0) < RETRY_MS;
  }

  keepOnly(parts: readonly string[]): void {
    for (const part of this.parts.keys()) if (!parts.includes(part)) this.parts.delete(part);
  }
}
