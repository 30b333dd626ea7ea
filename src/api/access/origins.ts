import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { isLoopback } from '../../common/addresses';
import { Forbidden, InvalidInput, quote } from '../../common/errors';
import { needsCredentials, type Settings } from '../../common/settings';

export function requireSafeListener(settings: Settings): void {
  const { host, allowOpen } = settings;
  if (isLoopback(host) || needsCredentials(settings) || allowOpen) return;
  throw new InvalidInput(
    `HOST=${host} would let anyone on the network read and delete everything. Set TIPJAR_API_KEYS or TIPJAR_OIDC_ISSUER, or TIPJAR_ALLOW_OPEN=true if something else guards the port.`,
  );
}

/**
 * Keeps other sites' pages away from a service that has no keys. A page can send a request across origins, which
 * `Origin` or `Sec-Fetch-Site` gives away, or point its own domain at this machine, which `Host` gives away.
 */
export class OriginCheck {
  private lastGoodHost?: string;

  constructor(private readonly settings: Settings) {}

  check(headers: IncomingHttpHeaders): void {
    const { host = '', origin } = headers;
    if (host !== this.lastGoodHost) {
      if (!this.isOurs(host)) {
        throw new Forbidden(
          `The host ${quote(host)} is not known. Add it to TIPJAR_ALLOWED_HOSTS, or set TIPJAR_API_KEYS.`,
        );
      }
      this.lastGoodHost = host;
    }
    if (origin === undefined ? isEmbedded(headers) : !this.trusts(origin, host)) {
      throw new Forbidden(
        'A page on another origin may not call this service. Add it to TIPJAR_CORS_ORIGINS.',
      );
    }
  }

  /** Nobody can register an address, a name with no dot or one under `.localhost`. */
  private isOurs(host: string): boolean {
    const name = host
      .toLowerCase()
      .replace(/:\d*$/, '')
      .replace(/^\[|\]$/g, '');
    return (
      isIP(name) !== 0 ||
      !name.includes('.') ||
      name.endsWith('.localhost') ||
      this.settings.allowedHosts.some((allowed) => allowed.toLowerCase() === name)
    );
  }

  private trusts(origin: string, host: string): boolean {
    const { corsOrigins } = this.settings;
    return (
      [`http://${host}`, `https://${host}`, ...corsOrigins].includes(origin) || corsOrigins.includes('*')
    );
  }
}

/** An image or script that another site's page loads from here. Following a link to here is fine. */
function isEmbedded(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  return (site === 'cross-site' || site === 'same-site') && headers['sec-fetch-dest'] !== 'document';
}
