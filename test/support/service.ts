import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import supertest from 'supertest';
import { builtFile } from '../../src/common/package-info';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';

export interface ServiceOptions {
  /** Flags after `serve`. By default `--no-sample`. */
  args?: string[];
  env?: Record<string, string>;
  /** Kept when the service stops. By default a temporary folder, which is removed. */
  dataDir?: string;
}

export type Service = Awaited<ReturnType<typeof startService>>;

export const temporaryFolder = () => mkdtemp(join(tmpdir(), 'tipjar-test-'));

/** `node dist/main.js`, with none of the developer's own settings. */
export function spawnTipjar(args: string[], env: Record<string, string> = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(TIPJAR_|AZURE_|REDIS_URL$|PORT$|HOST$)/.test(name),
  );
  const child: ChildProcess = spawn(process.execPath, [builtFile('main.js'), ...args], {
    env: { ...Object.fromEntries(inherited), TIPJAR_STORAGE_TIMEOUT_SECONDS: '30', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const exited = once(child, 'close').then(([code]) => code as number | null);
  return { child, output, exited };
}

/** The built service in a process of its own, on a free loopback port, with its embedded Azurite unless `env` names one. */
export async function startService({ args = ['--no-sample'], env, dataDir }: ServiceOptions = {}) {
  const folder = dataDir ?? (await temporaryFolder());
  const { child, output, exited } = spawnTipjar(['serve', '--port', '0', '--data-dir', folder, ...args], env);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const ready = /is ready at (\S+)\n/.exec(output.stdout);
      if (ready) resolve(ready[1]);
    });
    void exited.then(() => reject(new Error(`tipjar did not start:\n${output.stdout}${output.stderr}`)));
  });
  const http = supertest.agent(url);

  /** The result of a job that must succeed. */
  async function result(request: supertest.Test) {
    const { status, body } = await request.query({ wait: true });
    if (status !== 200) throw new Error(`The job answered ${status}: ${JSON.stringify(body)}`);
    return body.result;
  }

  return {
    url,
    http,
    child,
    output,
    exited,
    dataDir: folder,
    result,
    upload: (name: string, body: string | Buffer = generatedTripsCsv(3000, 1), query: object = {}) =>
      result(
        http
          .post('/v1/datasets')
          .query({ name, ...query })
          .type('application/octet-stream')
          .send(Buffer.from(body)),
      ),
    train: (training: object) => result(http.post('/v1/trainings').send(training)),
    async stop() {
      child.kill('SIGTERM');
      await exited;
      if (!dataDir) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}

export { eventually } from './eventually';

/** The trip of the README. */
export const trip = {
  payment_type: 'CRD',
  vendor_id: 'VTS',
  rate_code: 1,
  pickup_datetime: '2013-12-06 18:20:00',
  passenger_count: 1,
  trip_time_in_secs: 600,
  trip_distance: 2.1,
  fare_amount: 10.5,
};
