import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose';
import { z } from 'zod';
import { isSecureUrl } from '../../common/addresses';
import { messageOf, Unavailable } from '../../common/errors';

const TIMEOUT_MS = 5000;
const MAX_AGE_MS = 10 * 60_000;
/** However many tokens name an unknown key, the issuer is asked no more often. */
const COOLDOWN_MS = 2000;

const discoverySchema = z.object({ issuer: z.string(), jwks_uri: z.string().refine(isSecureUrl) });

async function fetchJson(url: string): Promise<unknown> {
  const reply = await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!reply.ok) throw new Error(`it answered ${reply.status}`);
  return reply.json();
}

/** An issuer's signing keys. jose's own remote set forgets them when it cannot refresh them, and so fails with the issuer. */
export class IssuerKeys {
  private keys?: { find: JWTVerifyGetKey; at: number };
  private fetching?: Promise<void>;

  constructor(private readonly issuer: string) {}

  readonly find: JWTVerifyGetKey = async (header, token) => {
    if (!this.keys) await this.refresh();
    else if (Date.now() - this.keys.at > MAX_AGE_MS) this.refresh().catch(() => {});
    try {
      return await this.keys!.find(header, token);
    } catch (error) {
      if ((error as { code?: string }).code !== 'ERR_JWKS_NO_MATCHING_KEY') throw error;
      await this.refresh();
      return this.keys!.find(header, token);
    }
  };

  private refresh(): Promise<void> {
    return (this.fetching ??= this.fetchKeys()
      .catch((error: Error & { cause?: { code?: string } }) => {
        throw new Unavailable(
          `The token cannot be checked, since its issuer's keys cannot be fetched (${error.cause?.code ?? messageOf(error)}). Try again shortly, or check TIPJAR_OIDC_ISSUER.`,
        );
      })
      .finally(() => setTimeout(() => (this.fetching = undefined), COOLDOWN_MS).unref()));
  }

  private async fetchKeys(): Promise<void> {
    const { createLocalJWKSet } = await import('jose');
    const { data } = discoverySchema.safeParse(
      await fetchJson(`${this.issuer.replace(/\/$/, '')}/.well-known/openid-configuration`),
    );
    if (!data) throw new Error('its configuration has no https "jwks_uri"');
    if (data.issuer !== this.issuer) throw new Error(`it calls itself ${data.issuer}`);
    this.keys = {
      find: createLocalJWKSet((await fetchJson(data.jwks_uri)) as JSONWebKeySet),
      at: Date.now(),
    };
  }
}
