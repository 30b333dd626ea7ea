import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import type { Settings } from './settings';

/** JSON lines on standard error, or readable lines where that is a terminal. */
export async function createLogger({ logLevel }: Settings): Promise<Logger> {
  const options = {
    level: logLevel,
    base: null,
    timestamp: stdTimeFunctions.isoTime,
    formatters: { level: (level: string) => ({ level }) },
    serializers: { err: describeError },
  };
  if (!process.stderr.isTTY) return pino(options, destination({ dest: 2, sync: true }));
  const { build } = await import('pino-pretty');
  return pino(
    options,
    build({ destination: 2, sync: true, singleLine: true, translateTime: 'SYS:HH:MM:ss' }),
  );
}

/** An SDK's error carries its request, signed headers and all, so only the stack is kept. */
function describeError(error: unknown): string {
  return (error as Error | undefined)?.stack ?? String(error);
}
