import { setTimeout as sleep } from 'node:timers/promises';
import type { AccessToken, TokenCredential } from '@azure/identity';
import { Unavailable } from '../common/errors';

/** No token could be had, so storage was never asked. */
export class SignInFailed extends Unavailable {
  constructor(cause: string) {
    super(
      `tipjar could not sign in to Azure (${cause}), so it has not asked Blob storage. Check the managed identity, or AZURE_CLIENT_ID, AZURE_TENANT_ID and their secret.`,
    );
  }
}

/** `@azure/identity` is slow to load, so only those who use it load it. */
async function defaultCredential(): Promise<TokenCredential> {
  return new (await import('@azure/identity')).DefaultAzureCredential();
}

/** The SDK has every request wait for one call of `getToken`, so a call that hangs would block storage for good. */
export class CredentialWithDeadline implements TokenCredential {
  private inner?: Promise<TokenCredential>;

  constructor(
    private readonly create: () => Promise<TokenCredential> = defaultCredential,
    private readonly seconds = 15,
  ) {}

  async getToken(scopes: string | string[]): Promise<AccessToken> {
    const ended = new AbortController();
    const { signal } = ended;
    const overdue = sleep(1000 * this.seconds, `no answer within ${this.seconds} s`, { signal });
    const asked = (this.inner ??= this.create())
      .then((credential) => credential.getToken(scopes, { abortSignal: signal }))
      .then((token) => token ?? 'no token', describe);
    const answer = await Promise.race([asked, overdue]).finally(() => ended.abort());
    if (typeof answer !== 'string') return answer;
    // The next attempt must not join a request that is still hanging inside this credential.
    this.inner = undefined;
    throw new SignInFailed(answer);
  }
}

/** A message can repeat what was sent, so only the error's name and Entra's code are passed on. */
function describe(error: unknown): string {
  const { name = 'Error', message = '' } = error as Partial<Error>;
  return [name, ...(/AADSTS\d+/.exec(message) ?? [])].join(' ');
}
