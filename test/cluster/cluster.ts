import { randomUUID } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpApi } from '../support/http-api';
import { isLong } from '../support/long';
import { freePort, ServiceProcess, tipjar } from '../support/service-process';

export { isLong };
export const seed = Number(process.env.TIPJAR_TEST_SEED ?? 1234);
export const root = mkdtempSync(join(tmpdir(), 'tipjar-cluster-'));

jest.setTimeout(isLong ? 7_200_000 : 600_000);
afterAll(async () => {
  await ServiceProcess.killAll();
  await rm(root, { recursive: true, force: true });
});

export function launch(command: 'serve' | 'worker', environment: Record<string, string>): ServiceProcess {
  const defaults = {
    TIPJAR_DATA_DIR: join(root, randomUUID()),
    TIPJAR_SAMPLE: 'false',
    TIPJAR_LOG_LEVEL: 'warn',
  };
  return new ServiceProcess([...tipjar, command], { ...defaults, ...environment });
}

export async function serve(
  environment: Record<string, string> = {},
): Promise<{ api: HttpApi; service: ServiceProcess }> {
  const port = await freePort();
  const service = launch('serve', { PORT: `${port}`, ...environment });
  const api = new HttpApi(`http://127.0.0.1:${port}`);
  await service.serves(`${api.url}/health/ready`);
  return { api, service };
}

/** Repeats each step in a loop of its own. `stop` gives how many passed, and the errors of the rest. */
export function startLoad(steps: (() => Promise<unknown>)[], pauseMs: number) {
  const tally = { passed: 0, failures: [] as string[] };
  let stopped = false;
  const loops = steps.map(async (step) => {
    while (!stopped) {
      await step().then(
        () => tally.passed++,
        (error) => tally.failures.push(`${error} ${error.cause ?? ''}`),
      );
      await sleep(pauseMs);
    }
  });
  return {
    async stop() {
      stopped = true;
      await Promise.all(loops);
      return tally;
    },
  };
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Prints what a test measured. */
export function report(title: string, figures: object): void {
  process.stderr.write(`${title}: ${JSON.stringify(figures)}\n`);
}
