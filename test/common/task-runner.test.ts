import { rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { Busy } from '../../src/common/errors';
import { builtFile } from '../../src/common/package-info';
import type { Answer } from '../../src/data/sql/answer';
import { type QueryLimits, queryTaskLimits, TaskRunner } from '../../src/common/processes/task-runner';
import type { QueryTask } from '../../src/data/sql/run-query';
import { parquetOf } from '../support/parquet';

const ENDLESS = 'select sum(hash(i)) from range(1000000000000000) t(i)';
const memoryBytes = 128 * 2 ** 20;
let file: string;
let pool: TaskRunner<QueryTask, Answer>;

beforeAll(async () => (file = await parquetOf('select 7 as n')));
afterEach(() => pool.close());
afterAll(() => rmSync(dirname(file), { recursive: true }));

function open(limits: Partial<QueryLimits> = {}) {
  const defaults = { querySeconds: 60, queryMemoryBytes: memoryBytes, queryConcurrency: 1 };
  pool = new TaskRunner(
    builtFile('data', 'sql', 'query-process.js'),
    queryTaskLimits({ ...defaults, ...limits }),
  );
}

async function run(sql: string, signal = new AbortController().signal, attachments = {}) {
  const source = { file, threads: 1, memoryBytes };
  const task: QueryTask = { source, sql, format: 'csv', limits: { rows: 10, bytes: 1000 } };
  return (await pool.run(task, signal, attachments)).body;
}

async function gone(id: number) {
  for (;;) {
    try {
      process.kill(id, 0);
    } catch {
      return true;
    }
    await delay(10);
  }
}

it('answers queries in turn from one warm process, through an error', async () => {
  open({ queryMemoryBytes: 2 ** 30 });
  expect(await Promise.all([run('from data'), run('select n + 1 as m from data')])).toEqual([
    'n\n7\n',
    'm\n8\n',
  ]);
  const first = pool.processIds;
  await expect(run('selec')).rejects.toMatchObject({ kind: 'invalid-input' });
  await run('from data');
  expect(first).toHaveLength(1);
  expect(pool.processIds).toEqual(first);
});

it('kills a query that runs past its time', async () => {
  open({ querySeconds: 1 });
  const running = run(ENDLESS);
  const [id] = pool.processIds;
  await expect(running).rejects.toThrow('TIPJAR_MAX_QUERY_SECONDS');
  expect(await gone(id)).toBe(true);
});

it.each([
  ['a table of groups', 'select count(*) from (select distinct i from range(1000000000) t(i))'],
  [
    'strings, which DuckDB does not count',
    `select sum(length(repeat(i::varchar, 1000000))) from range(500) t(i)`,
  ],
])('stops a query that fills its memory with %s, and answers the next', async (_, sql) => {
  open();
  await expect(run(sql)).rejects.toThrow('TIPJAR_MAX_QUERY_MEMORY');
  expect(await run('from data')).toBe('n\n7\n');
});

it('kills a query whose caller leaves, and lets the next one in', async () => {
  open();
  await run('from data');
  const caller = new AbortController();
  const running = run(ENDLESS, caller.signal);
  const [id] = pool.processIds;
  const next = run('from data');
  await delay(0);
  caller.abort();
  await expect(running).rejects.toThrow('connection closed');
  expect(await gone(id)).toBe(true);
  expect(await next).toBe('n\n7\n');
});

it('refuses at once when the line is full, and frees the places of those who leave it', async () => {
  open();
  const callers = Array.from({ length: 33 }, () => new AbortController());
  const line = Promise.allSettled(callers.map(({ signal }) => run(ENDLESS, signal)));
  await expect(run('from data')).rejects.toThrow(Busy);
  for (const caller of callers) caller.abort();
  await line;
  expect(await run('from data')).toBe('n\n7\n');
});

it('lets a burst wait past the line, but not for longer or in greater number than it may', async () => {
  const limits = queryTaskLimits({ querySeconds: 60, queryMemoryBytes: memoryBytes, queryConcurrency: 1 });
  const burst = { tasks: 1, seconds: 0.2 };
  pool = new TaskRunner(builtFile('data', 'sql', 'query-process.js'), { ...limits, waiting: 1, burst });
  const caller = new AbortController();
  const running = run(ENDLESS, caller.signal).catch(() => 'left');
  const inLine = run('from data');
  const refused: string[] = [];
  await Promise.all(
    ['in the burst', 'past it'].map((name) =>
      run('from data').catch((error) => error instanceof Busy && refused.push(name)),
    ),
  );
  expect(refused).toEqual(['past it', 'in the burst']);
  caller.abort();
  expect(await Promise.all([running, inLine])).toEqual(['left', 'n\n7\n']);
});

it('keeps a task that holds much memory out of a burst', async () => {
  const limits = queryTaskLimits({ querySeconds: 60, queryMemoryBytes: memoryBytes, queryConcurrency: 1 });
  const burst = { tasks: 2, seconds: 60 };
  pool = new TaskRunner(builtFile('data', 'sql', 'query-process.js'), { ...limits, waiting: 1, burst });
  const outcomes = await Promise.allSettled(
    [0, 0, 2 ** 20 + 1, 2 ** 20].map((heldBytes) => run('from data', undefined, { heldBytes })),
  );
  expect(outcomes).toMatchObject([
    { value: 'n\n7\n' },
    { value: 'n\n7\n' },
    { reason: expect.any(Busy) },
    { value: 'n\n7\n' },
  ]);
});

it('prepares a task when its turn comes, and not at all if its caller has left', async () => {
  open();
  const [first, second] = [new AbortController(), new AbortController()];
  const prepared: string[] = [];
  const source = { file, threads: 1, memoryBytes };
  const ask = (name: string, sql: string, signal: AbortSignal) =>
    pool.run({ source, sql, format: 'csv', limits: { rows: 10, bytes: 1000 } }, signal, {
      prepare: async () => prepared.push(name),
    });
  const outcomes = Promise.allSettled([
    ask('running', ENDLESS, first.signal),
    ask('leaving', 'from data', second.signal),
    ask('waiting', 'from data', new AbortController().signal),
  ]);
  await delay(0);
  expect(prepared).toEqual(['running']);
  second.abort();
  first.abort();
  expect((await outcomes).map(({ status }) => status)).toEqual(['rejected', 'rejected', 'fulfilled']);
  expect(prepared).toEqual(['running', 'waiting']);
});
