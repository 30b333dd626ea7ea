import { messageOf, TipjarError, Unauthenticated } from '../../common/errors';
import { scopes, type Scope, type Settings } from '../../common/settings';
import { IssuerKeys } from './issuer-keys';

/** Only those with a public key: with a shared secret, anyone who could check a token could make one. */
const algorithms = ['RS', 'PS', 'ES']
  .flatMap((kind) => [256, 384, 512].map((bits) => kind + bits))
  .concat('EdDSA');
const CLOCK_TOLERANCE_SECONDS = 5;

/** Checks the bearer tokens of one OpenID Connect issuer. */
export class TokenVerifier {
  private readonly keys: IssuerKeys;

  constructor(private readonly oidc: NonNullable<Settings['oidc']>) {
    this.keys = new IssuerKeys(oidc.issuer);
  }

  async verify(token: string): Promise<{ name: string; scopes: Scope[]; expiresAt: number }> {
    const { jwtVerify } = await import('jose');
    const { payload } = await jwtVerify(token, this.keys.find, {
      ...this.oidc,
      algorithms,
      requiredClaims: ['exp', 'sub'],
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
    }).catch((error: unknown) => {
      if (error instanceof TipjarError) throw error;
      const isExpired = (error as { code?: string }).code === 'ERR_JWT_EXPIRED';
      throw new Unauthenticated(
        isExpired ? 'The token has expired. Get a new one.' : `The token is not valid: ${messageOf(error)}.`,
      );
    });
    const { preferred_username: user, sub, roles, exp } = payload;
    return {
      name: typeof user === 'string' && user ? user : String(sub),
      scopes: scopes.filter((scope) => [roles].flat().includes(scope)),
      expiresAt: 1000 * exp!,
    };
  }
}
