import { InvalidInput, quote } from '../../common/errors';
import { showStatus } from '../output/status-line';
import { Service } from './service';

export interface ConnectionFlags {
  url?: string;
  dataDir?: string;
}

function remoteService(address: string, stop: AbortSignal): Service {
  const parsed = URL.canParse(address) ? new URL(address) : undefined;
  if (parsed?.username || parsed?.password)
    throw new InvalidInput('--url must not hold a password. Put the key in TIPJAR_API_KEY.');
  if (!parsed || !['http:', 'https:'].includes(parsed.protocol))
    throw new InvalidInput(`--url must look like http://127.0.0.1:3000, and is ${quote(address)}.`);
  const url = parsed.origin + parsed.pathname.replace(/\/+$/, '');
  const key = process.env.TIPJAR_API_KEY?.trim() || undefined;
  if (key && /[^ -~]/.test(key)) throw new InvalidInput('TIPJAR_API_KEY must be one line of ASCII text.');
  return new Service(url, key, stop, { url, needsKey: key !== undefined });
}

/** Calls the service at `--url`, or else one of the command's own. A flag beats `TIPJAR_URL`. */
export async function withService(
  { url, dataDir }: ConnectionFlags,
  stop: AbortSignal,
  run: (service: Service) => Promise<void>,
): Promise<void> {
  const address = url ?? (dataDir === undefined ? process.env.TIPJAR_URL?.trim() || undefined : undefined);
  if (address !== undefined) return run(remoteService(address, stop));
  showStatus('Opening storage');
  const { withLocalService } = await import('./local-service.js');
  await withLocalService(dataDir, stop, (service) => {
    showStatus('');
    return run(service);
  });
}
