import { hash, timingSafeEqual } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Forbidden, quoteAll, Unauthenticated } from '../../common/errors';
import { needsCredentials, type Scope, type Settings } from '../../common/settings';
import { SETTINGS } from '../core/tokens';
import { mayUse, type Principal } from './principal';
import { TokenBucket } from './token-bucket';
import { TokenVerifier } from './token-verifier';

const MAX_TOKENS = 10_000;
/** A token is checked again this often, so that one whose key has been withdrawn stops working. */
const RECHECK_MS = 60_000;

const digestOf = (key: string): Buffer => hash('sha256', key, 'buffer');
const isJwt = (text: string): boolean => /^[\w-]+\.[\w-]+\.[\w-]*$/.test(text);

/** Who may do what, and how often. With no keys and no issuer, every caller is one caller who may do anything. */
@Injectable()
export class AccessService {
  private readonly keys: (Principal & { digest: Buffer })[];
  private readonly anyone?: Principal;
  private readonly verifier?: TokenVerifier;
  /** By the token's digest. Checking a signature would cost more than a prediction. */
  private readonly verified = new LRUCache<string, Principal>({ max: MAX_TOKENS });
  private readonly buckets: LRUCache<string, TokenBucket>;

  constructor(@Inject(SETTINGS) settings: Settings) {
    const newBucket = (): TokenBucket => new TokenBucket(settings.limits.requestsPerSecond);
    this.keys = settings.apiKeys.map(({ name, scope, key }, i) => ({
      name: name ?? `key-${i + 1}`,
      scopes: [scope],
      bucket: newBucket(),
      digest: digestOf(key),
    }));
    this.buckets = new LRUCache({ max: MAX_TOKENS, memoMethod: newBucket });
    this.verifier = settings.oidc && new TokenVerifier(settings.oidc);
    if (!needsCredentials(settings))
      this.anyone = { name: 'anonymous', scopes: ['write'], bucket: newBucket() };
  }

  /** For a public route that tells more to some callers. */
  async allows(authorization: string | undefined, needed: Scope): Promise<boolean> {
    try {
      return mayUse(await this.identify(authorization), needed);
    } catch {
      return false;
    }
  }

  /** A promise only for a token that is new. Keys' digests have one length, and all are compared, so the time taken says nothing about any. */
  identify(authorization = ''): Principal | Promise<Principal> {
    if (this.anyone) return this.anyone;
    const bearer = /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '';
    const digest = digestOf(bearer);
    let found: Principal | undefined;
    for (const key of this.keys) if (timingSafeEqual(key.digest, digest)) found = key;
    if (found) return found;
    if (this.verifier && isJwt(bearer)) {
      const id = digest.toString('base64');
      return this.verified.get(id) ?? this.verify(this.verifier, bearer, id);
    }
    throw new Unauthenticated(
      `This route needs a valid API key${this.verifier ? ' or token' : ''}, sent as "Authorization: Bearer KEY".`,
    );
  }

  admit(principal: Principal, needed: Scope): void {
    if (!mayUse(principal, needed)) {
      throw new Forbidden(
        principal.scopes.length > 0
          ? `This key has the scope ${quoteAll(principal.scopes)}, and the route needs "${needed}".`
          : `The token's "roles" name none of tipjar's scopes, and the route needs "${needed}".`,
      );
    }
    principal.bucket.take();
  }

  private async verify(verifier: TokenVerifier, token: string, id: string): Promise<Principal> {
    const { name, scopes, expiresAt } = await verifier.verify(token);
    const principal = { name, scopes, bucket: this.buckets.memo(name) };
    const ttl = Math.floor(Math.min(RECHECK_MS, expiresAt - Date.now()));
    if (ttl > 0) this.verified.set(id, principal, { ttl });
    return principal;
  }
}
