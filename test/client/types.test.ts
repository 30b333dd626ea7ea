import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startService, trip } from '../support/service';

const root = join(__dirname, '../..');
const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: root });

it("types one trip's answer as one tip and a list's as a list, in a program that then runs", async () => {
  // Inside the package, where "tipjar/client" resolves to the build.
  const output = join(root, '.cache/typed-program');
  const options = '--strict --skipLibCheck --module node20 --types node --rootDir test/client'.split(' ');
  await node(
    require.resolve('typescript/bin/tsc'),
    ...options,
    '--outDir',
    output,
    'test/client/typed-program.ts',
  ).catch(({ stdout }) => Promise.reject(new Error(stdout)));

  const service = await startService();
  try {
    await service.upload('trips');
    await service.train({
      model: 'tipped',
      dataset: 'trips',
      target: 'tipped',
      algorithm: 'logistic-regression',
    });
    await service.train({
      model: 'tip-amount',
      dataset: 'trips',
      target: 'tip_amount',
      algorithm: 'linear-regression',
    });
    const { tipAmount } = (await service.http.post('/v1/tips/predict').send(trip)).body;
    const { stdout } = await node(join(output, 'typed-program.js'), service.url);
    expect(JSON.parse(stdout)).toEqual([tipAmount, tipAmount, tipAmount, expect.closeTo(tipAmount, 1.5)]);
  } finally {
    await service.stop();
  }
});
