import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => (service = await startService({ env: { TIPJAR_STORAGE_TIMEOUT_SECONDS: '1' } })));
afterAll(() => service.stop());

/** As one piece, so that the field and the file reach the parser together. */
async function postForm(name: string, parts: [string, string | File][]) {
  const form = new FormData();
  for (const [field, value] of parts) form.append(field, value);
  const encoded = new Response(form);
  const reply = await fetch(`${service.url}/v1/datasets?recipe=table&wait=true&name=${name}`, {
    method: 'POST',
    headers: encoded.headers,
    body: await encoded.arrayBuffer(),
    signal: AbortSignal.timeout(60_000),
  });
  return [reply.status, await reply.json()];
}

describe.each([1, 200_000])('a form with a file of %d rows', (rows) => {
  const file: [string, File] = ['file', new File([`x\n${'1\n'.repeat(rows)}`], 'x.csv')];

  it('is refused for a text field before or after the file', async () => {
    const field: [string, string] = ['recipe', 'table'];
    for (const parts of [
      [field, file],
      [file, field],
    ])
      expect(await postForm('refused', parts)).toMatchObject([
        400,
        { detail: expect.stringContaining('"recipe" is not a file') },
      ]);
  });

  it('is taken with the fields that Swagger UI sends for files that were not chosen', async () => {
    const answer = await postForm(`taken-${rows}`, [['flights', 'string'], file, ['weather', '']]);
    expect(answer).toMatchObject([200, { result: { rows: { kept: rows } } }]);
  });
});

(process.platform === 'win32' ? it.skip : it)(
  'waits for an embedded store that gets no processor time',
  async () => {
    const processes = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' });
    const store = Number(new RegExp(`(\\d+) +${service.child.pid} .*azurite-process`).exec(processes)[1]);
    process.kill(store, 'SIGSTOP');
    const answer = service.http.get('/v1/datasets').then(({ status }) => status);
    await sleep(3500);
    process.kill(store, 'SIGCONT');
    expect(await answer).toBe(200);
  },
);

it("answers at the protocol's root with and without a final slash", async () => {
  for (const path of ['/v2', '/v2/'])
    expect((await service.http.get(path).expect(200)).body.name).toBe('tipjar');
});
