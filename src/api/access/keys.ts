import { hash, timingSafeEqual } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Busy, Forbidden, Unauthenticated } from '../../common/errors';
import { scopes, type Scope, type Settings } from '../../common/settings';
import { SETTINGS } from '../core/tokens';

/** It holds one second of requests. */
class TokenBucket {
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

interface Caller {
  scope: Scope;
  bucket: TokenBucket;
}

const digestOf = (key: string): Buffer => hash('sha256', key, 'buffer');

/** Who may do what, and how often. With no keys set, every caller is one caller who may do anything. */
@Injectable()
export class Keys {
  private readonly known: (Caller & { digest: Buffer })[];
  private readonly anyone?: Caller;

  constructor(@Inject(SETTINGS) { apiKeys, limits }: Settings) {
    const caller = (scope: Scope): Caller => ({ scope, bucket: new TokenBucket(limits.requestsPerSecond) });
    this.known = apiKeys.map(({ scope, key }) => ({ ...caller(scope), digest: digestOf(key) }));
    if (apiKeys.length === 0) this.anyone = caller('write');
  }

  allows(authorization: string | undefined, needed: Scope): boolean {
    const caller = this.identify(authorization);
    return caller !== undefined && covers(caller.scope, needed);
  }

  admit(authorization: string | undefined, needed: Scope): void {
    const caller = this.identify(authorization);
    if (!caller)
      throw new Unauthenticated('This route needs a valid API key, sent as "Authorization: Bearer KEY".');
    if (!covers(caller.scope, needed)) {
      throw new Forbidden(`This key has the scope "${caller.scope}", and the route needs "${needed}".`);
    }
    caller.bucket.take();
  }

  /** Digests have one length, and all are compared, so the time taken says nothing about any key. */
  private identify(authorization = ''): Caller | undefined {
    if (this.anyone) return this.anyone;
    const digest = digestOf(/^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '');
    let found: Caller | undefined;
    for (const caller of this.known) if (timingSafeEqual(caller.digest, digest)) found = caller;
    return found;
  }
}

function covers(held: Scope, needed: Scope): boolean {
  return scopes.indexOf(held) >= scopes.indexOf(needed);
}
