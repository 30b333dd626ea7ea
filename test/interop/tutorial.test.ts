import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startService } from '../support/service';

it('runs the commands of the tutorial, and gets what it says', async () => {
  const page = readFileSync(join(__dirname, '../../docs/tutorial.md'), 'utf8');
  const service = await startService();
  try {
    const options = {
      cwd: service.dataDir,
      env: { ...process.env, TIPJAR: service.url, NO_PROXY: '127.0.0.1' },
    };
    const outputs = [];
    for (const [, commands] of page.matchAll(/```sh\n(.*?)```/gs))
      outputs.push((await promisify(execFile)('sh', ['-ec', commands], options)).stdout);
    const [, , trained, answer, , contest] = outputs;

    const { version, predictions } = JSON.parse(answer);
    expect(version).toBe(JSON.parse(trained).result.version);
    expect(Math.abs(predictions[0].value - 435_000)).toBeLessThan(15_000);
    expect(predictions[0]).toMatchObject({
      interval: expect.any(Array),
      contributions: { area: expect.any(Number) },
    });
    expect(readFileSync(join(service.dataDir, 'priced.csv'), 'utf8')).toMatch(
      /^area,city,prediction,.*\n60,Lille,2\d{5}\b/,
    );
    expect(contest).toContain('"promoted":false');
  } finally {
    await service.stop();
  }
}, 240_000);
