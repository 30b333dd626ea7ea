import { createReadStream } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { builtFile } from '../../dist/common/package-info.js';
import { freePort, startServer } from './server.mjs';

export const HUNDRED_TREES = { maxIter: 100, maxDepth: 6, stepSize: 0.1 };

/** `tipjar serve` with its embedded storage in `scratch`, and none of the developer's own settings. */
export async function startTipjar({ scratch, threads, env }) {
  const port = await freePort();
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(TIPJAR_|AZURE_|REDIS_|HOST$)/.test(name),
  );
  const server = await startServer({
    command: process.execPath,
    args: [builtFile('main.js'), 'serve', '--no-sample', '--data-dir', join(scratch, 'tipjar')],
    env: { ...Object.fromEntries(inherited), PORT: port, TIPJAR_THREADS: threads, ...env },
    port,
    readyPath: '/health/live',
  });

  /** A GET, or a POST of a form, of a file or of JSON. */
  async function send(path, body) {
    const asJson = { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    const post = body && {
      method: 'POST',
      ...(body instanceof FormData || body instanceof Blob ? { body } : asJson),
    };
    const response = await fetch(server.url + path, post);
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response;
  }

  /** Not by `fetch`, which gives up after five minutes and holds much of a large file in memory. */
  async function jobOf(path, write) {
    const url = new URL(path, server.url);
    url.searchParams.set('wait', 'true');
    const headers = { 'content-type': 'application/json' };
    const response = await new Promise((resolve, reject) =>
      write(request(url, { method: 'POST', headers }, resolve).on('error', reject)),
    );
    const job = await json(response);
    if (response.statusCode !== 200)
      throw new Error(`${path} answered ${response.statusCode}: ${job.detail}`);
    return job.result;
  }

  return {
    ...server,
    send,
    /** These two start a job, wait for it and give its result. */
    run: (path, body) => jobOf(path, (stream) => stream.end(JSON.stringify(body))),
    upload: (path, file) => jobOf(path, (stream) => createReadStream(file).pipe(stream)),
  };
}

export async function withTipjar(settings, use) {
  const tipjar = await startTipjar(settings);
  try {
    return await use(tipjar);
  } finally {
    await tipjar.stop();
  }
}
