import { DiskFull, InvalidInput, TipjarError, Unavailable } from '../common/errors';
import { SignInFailed } from './credential';
import { isRoutingError } from './retry-policy';

interface SdkError {
  name?: string;
  code?: string;
  statusCode?: number;
  details?: { errorCode?: string };
}

const ticksPerTimeout = 12;
/** A call is suspected of hanging after this many ticks; the probe then has the rest of the timeout. */
const ticksBeforeProbe = 3;
/** A small call that lasts this many timeouts while storage answers others is on a dead connection. */
const timeoutsPerBriefCall = 3;
const localFileErrors = ['ENOENT', 'ENOSPC', 'EDQUOT', 'EACCES', 'EISDIR', 'EROFS', 'EMFILE'];

/** Storage's own code for an error, such as `BlobNotFound`, or the system's, such as `ECONNREFUSED`. */
export function codeOf(error: unknown): string | undefined {
  const { code, details } = error as SdkError;
  return details?.errorCode ?? code;
}

export function orUndefinedOn(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error) ?? '')) throw error;
    return undefined;
  };
}

/** Storage answered, and would answer the same again. */
export class StorageRefusal extends Unavailable {
  constructor(
    readonly code: string,
    remedy = 'Check the container, the credential and its rights.',
  ) {
    super(`Blob storage refused the request (${code}). ${remedy}`);
  }
}

/** The SDK's messages can hold a signed URL, so only its codes are passed on. */
function explain(error: unknown): unknown {
  const { name, statusCode = 0 } = error as SdkError;
  const code = /^\w+$/.exec(codeOf(error) ?? '')?.[0] ?? name ?? 'unknown';
  if (error instanceof TipjarError || (name !== 'RestError' && localFileErrors.includes(code))) return error;
  if (statusCode === 507) return new DiskFull();
  if (code === 'InvalidHeaderValue')
    return new StorageRefusal(code, 'If it is Azurite, start it with --skipApiVersionCheck, or upgrade it.');
  if (statusCode === 400) return new InvalidInput(`Blob storage refused a name or a value (${code}).`);
  if (statusCode > 400 && statusCode < 500 && statusCode !== 408 && statusCode !== 429) {
    return new StorageRefusal(code);
  }
  if (code === 'ServerBusy' || code === 'OperationTimedOut')
    return new Unavailable(`Blob storage is too busy (${code}). Try again shortly.`);
  return new Unavailable(`Blob storage cannot be reached (${code}). Try again shortly.`);
}

/** Any answer shows that storage is there. A failure to sign in or to route is for the call itself to report or retry. */
const isSilence = (error: SdkError): boolean =>
  error.statusCode === undefined && !isRoutingError(error) && !(error instanceof SignInFailed);

/**
 * Turns storage's failures into `Unavailable`. A transfer may rightly take minutes, so it has no
 * deadline of its own: it is given up when storage does not answer a small probe either.
 */
export class OutageGuard {
  private probing?: Promise<void>;

  constructor(
    private readonly sendProbe: (signal: AbortSignal) => Promise<unknown>,
    private readonly timeoutSeconds: number,
    private readonly onError?: (error: TipjarError) => void,
  ) {}

  /** For a call that moves little data, which therefore has a deadline. */
  async runBrief<Result>(call: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const giveUp = new AbortController();
    const deadline = this.everyTicks(timeoutsPerBriefCall * ticksPerTimeout, () => giveUp.abort());
    return this.run(call, giveUp).finally(() => clearInterval(deadline));
  }

  async run<Result>(
    call: (signal: AbortSignal) => Promise<Result>,
    giveUp = new AbortController(),
  ): Promise<Result> {
    const watch = this.everyTicks(ticksBeforeProbe, () => {
      this.probe().catch((error: SdkError) => isSilence(error) && giveUp.abort());
    });
    try {
      return await call(giveUp.signal);
    } catch (error) {
      const explained =
        !(error instanceof SignInFailed) &&
        (giveUp.signal.aborted || (error as SdkError).name === 'AbortError')
          ? new Unavailable(`Blob storage did not answer within ${this.timeoutSeconds} s. Try again shortly.`)
          : explain(error);
      if (explained instanceof Unavailable) this.onError?.(explained);
      throw explained;
    } finally {
      clearInterval(watch);
    }
  }

  /** One small request, shared by all who ask while it is in flight. */
  probe(): Promise<void> {
    return (this.probing ??= this.askInTime().finally(() => (this.probing = undefined)));
  }

  private async askInTime(): Promise<void> {
    const giveUp = new AbortController();
    const deadline = this.everyTicks(ticksPerTimeout - ticksBeforeProbe, () => giveUp.abort());
    try {
      await this.sendProbe(giveUp.signal);
    } finally {
      clearInterval(deadline);
    }
  }

  /** Counting ticks, not time, keeps a blocked event loop on our side from being blamed on storage. */
  private everyTicks(ticks: number, act: () => void): NodeJS.Timeout {
    let count = 0;
    return setInterval(() => ++count % ticks === 0 && act(), (1000 * this.timeoutSeconds) / ticksPerTimeout);
  }
}
