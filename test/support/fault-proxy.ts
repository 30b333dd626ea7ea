import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * - `lose-reply`: storage carries the request out, and the connection drops before its answer.
 * - `empty-page`: a listing starts with a page that has a marker and no names.
 * - `cut-body`: the connection drops half-way through the answer's body.
 * - `refuse`, `hang`, `{ delayMs }`: the connection is dropped, never answered, or answered late.
 * - `{ status, code }`: the answer is that error.
 * - `{ folders }`: a listing also has these folders, as an account with a hierarchical namespace shows them.
 */
export type Fault =
  | 'lose-reply'
  | 'empty-page'
  | 'cut-body'
  | 'refuse'
  | 'hang'
  | { delayMs: number }
  | { status: number; code: string }
  | { folders: string[] };

interface Rule {
  fault: Fault;
  /** Tested against `METHOD /decoded/path?query`. */
  match: RegExp;
  times: number;
  hits: number;
}

export interface FaultProxy {
  /** The same account, reached through the proxy. */
  connectionString: string;
  /** Every request so far, as `METHOD /decoded/path?query`. */
  requests: string[];
  /** Gives the rule, whose `hits` counts the requests that met the fault. */
  inject(fault: Fault, where?: { match?: RegExp; times?: number }): { readonly hits: number };
  /** Ends every fault, and drops the connections that hang. */
  heal(): void;
  close(): Promise<void>;
}

/** Sorts before every name, so that Azurite answers it with the whole listing. */
const marker = '!';
const emptyPage = `<?xml version="1.0" encoding="utf-8"?><EnumerationResults ServiceEndpoint="" ContainerName=""><Blobs/><NextMarker>${marker}</NextMarker></EnumerationResults>`;

function withFolders(listing: string, query: URLSearchParams, folders: string[]): string {
  const prefix = query.get('prefix') ?? '';
  const metadata = query.get('include')?.includes('metadata')
    ? '<Metadata><hdi_isfolder>true</hdi_isfolder></Metadata>'
    : '';
  const properties = `<Properties><Last-Modified>${new Date().toUTCString()}</Last-Modified><Etag>0x1</Etag><Content-Length>0</Content-Length></Properties>`;
  const entries = folders
    .filter((name) => name.startsWith(prefix))
    .map((name) =>
      query.has('delimiter')
        ? `<BlobPrefix><Name>${name}/</Name></BlobPrefix>`
        : `<Blob><Name>${name}</Name>${properties}${metadata}</Blob>`,
    );
  return listing.replace('<Blobs/>', '<Blobs></Blobs>').replace('<Blobs>', `<Blobs>${entries.join('')}`);
}

function forward(incoming: IncomingMessage, outgoing: ServerResponse, port: number, fault?: Fault): void {
  const { method, url: path, headers } = incoming;
  const upstream = request({ host: '127.0.0.1', port, method, path, headers }, (answer) => {
    if (fault === 'lose-reply') return void answer.resume().on('end', () => outgoing.destroy());
    if (typeof fault === 'object' && 'folders' in fault) {
      const query = new URLSearchParams(path!.split('?')[1]);
      return void answer
        .toArray()
        .then((chunks) =>
          outgoing
            .setHeader('content-type', 'application/xml')
            .end(withFolders(Buffer.concat(chunks).toString(), query, fault.folders)),
        );
    }
    outgoing.writeHead(answer.statusCode!, answer.headers);
    answer.on('error', () => outgoing.destroy());
    if (fault !== 'cut-body') return void answer.pipe(outgoing);
    void answer.toArray().then((chunks) => {
      const body = Buffer.concat(chunks);
      outgoing.write(body.subarray(0, body.length >> 1), () => outgoing.destroy());
    });
  });
  upstream.on('error', () => outgoing.destroy());
  incoming.on('error', () => upstream.destroy()).pipe(upstream);
}

/** A loopback proxy before Azurite, for the faults that Azure shows and Azurite does not. */
export async function startFaultProxy(connectionString: string): Promise<FaultProxy> {
  const [address, port] = /127\.0\.0\.1:(\d+)/.exec(connectionString)!;
  const requests: string[] = [];
  let rules: Rule[] = [];
  const hanging: ServerResponse[] = [];

  function faultFor(line: string): Fault | undefined {
    const startsListing = line.includes('comp=list') && !line.includes('marker=');
    const rule = rules.find(
      ({ fault, match, hits, times }) =>
        hits < times && match.test(line) && (fault !== 'empty-page' || startsListing),
    );
    if (rule) rule.hits++;
    return rule?.fault;
  }

  const server = createServer(async (incoming, outgoing) => {
    const line = `${incoming.method} ${decodeURIComponent(incoming.url!)}`;
    requests.push(line);
    const fault = faultFor(line);
    if (typeof fault === 'object' && 'delayMs' in fault) await sleep(fault.delayMs);
    if (typeof fault === 'object' && 'status' in fault) {
      incoming.resume();
      outgoing.writeHead(fault.status, { 'x-ms-error-code': fault.code }).end();
    } else if (fault === 'refuse') outgoing.destroy();
    else if (fault === 'empty-page') outgoing.setHeader('content-type', 'application/xml').end(emptyPage);
    else if (fault === 'hang') hanging.push(outgoing);
    else forward(incoming, outgoing, Number(port), fault);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    connectionString: connectionString.replace(
      address,
      `127.0.0.1:${(server.address() as AddressInfo).port}`,
    ),
    requests,
    inject(fault, { match = /./, times = Infinity } = {}) {
      const rule = { fault, match, times, hits: 0 };
      rules.push(rule);
      return rule;
    },
    heal() {
      rules = [];
      for (const response of hanging.splice(0)) response.destroy();
    },
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
