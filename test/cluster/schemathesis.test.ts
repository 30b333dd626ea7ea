import { dirname, join } from 'node:path';
import { interpreter } from '../support/python-env';
import { ServiceProcess } from '../support/service-process';
import { isLong, report, root, seed, serve } from './cluster';

const project = join(__dirname, '../..');
const checks = [
  'not_a_server_error',
  'status_code_conformance',
  'content_type_conformance',
  'response_headers_conformance',
  'response_schema_conformance',
];

it('gives Schemathesis no 5xx, and no answer that its schema does not describe', async () => {
  const python = interpreter('schemathesis');
  const { api, service } = await serve({ TIPJAR_STORAGE_TIMEOUT_SECONDS: '60' });
  // The dataset and models that the schema's examples name.
  await api.ingest('trips');
  await api.train({ interval: 0.8 });
  await api.train({ model: 'tipped', target: 'tipped' });

  const run = async (...filter: string[]) => {
    const fuzzer = new ServiceProcess(
      [
        join(dirname(python), 'schemathesis'),
        'run',
        join(project, 'openapi/openapi.json'),
        `--url=${api.url}`,
        `--checks=${checks.join(',')}`,
        `--phases=${isLong ? 'examples,coverage,fuzzing' : 'examples,fuzzing'}`,
        `--max-examples=${isLong ? 25 : 3}`,
        `--seed=${seed}`,
        '--request-timeout=120',
        '--generation-database=none',
        '--suppress-health-check=all',
        '--no-shrink',
        '--no-color',
        ...filter,
      ],
      {},
      root,
    );
    const [code] = await fuzzer.exited;
    if (code !== 0) throw new Error(`${fuzzer.output}\nThe service's log:\n${service.output.slice(-4000)}`);
    return Number(/(\d+) generated/.exec(fuzzer.output)?.[1]);
  };
  // Deleting comes last, so that the other routes still have something to work on.
  const cases = (await run('--exclude-method=DELETE')) + (await run('--include-method=DELETE'));
  expect(cases).toBeGreaterThan(100);
  report('schemathesis', { cases });
});
