import { MemoryBudget, type Claim } from '../../src/common/processes/memory-budget';

const MiB = 2 ** 20;
/** By process id, in MiB. The server is 1. */
const sizes = new Map<number, number>();
let budget: MemoryBudget;
let lastId: number;

beforeEach(() => {
  jest.useFakeTimers();
  sizes.clear();
  sizes.set((lastId = 1), 200);
  budget = new MemoryBudget(
    () => new Map([...sizes].map(([id, size]) => [id, [{ bytes: size * MiB, fileBytes: 0 }]])),
  );
  budget.start(1000 * MiB);
});
afterEach(() => {
  budget.stop();
  jest.useRealTimers();
});

function newProcess(size: number) {
  const id = ++lastId;
  sizes.set(id, size);
  return { id, kill: async () => void sizes.delete(id) };
}

async function run(kind: Claim['kind'], size: number, more: Partial<Claim> = {}) {
  const lease = await budget.acquire({ kind, bytes: size * MiB, ...more });
  const process = newProcess(size);
  budget.assign(lease, process);
  return { lease, id: process.id, end: () => (sizes.delete(process.id), budget.release(lease)) };
}

const settle = () => jest.advanceTimersByTimeAsync(2000);

it('starts work in order as memory is freed, so that small claims cannot starve a large one', async () => {
  const started = [];
  const first = await run('task', 500);
  for (const size of [600, 100]) void run('task', size).then(() => started.push(size));
  await settle();
  expect(started).toEqual([]);
  first.end();
  await settle();
  expect(started).toEqual([600, 100]);
});

it('beside a job, refuses a task at its deadline, lets a small one pass, and keeps no model or part waiting', async () => {
  await run('job', 500);
  const refused = run('task', 400, { deadline: performance.now() + 1000 }).catch((error) => error);
  (await run('task', 100)).end();
  await settle();
  expect(await refused).toMatchObject({ kind: 'busy', message: expect.stringContaining('TIPJAR_MEMORY') });
  for (const claim of [{ kind: 'model' }, { kind: 'job', isNested: true }] as const)
    await budget.acquire({ ...claim, bytes: 900 * MiB });
});

it('ends idle processes, then tasks, and then a job that does not fit alone', async () => {
  const idle = newProcess(200);
  budget.addIdle(idle, 'task', () => (budget.forget(idle), idle.kill()));
  const [task, job] = [await run('task', 200), await run('job', 200)];
  const growTo = async (size: number) => (sizes.set(job.id, size), await settle(), [...sizes.keys()]);
  expect(await growTo(300)).toEqual([1, idle.id, task.id, job.id]);
  expect(await growTo(500)).toEqual([1, task.id, job.id]);
  expect(await growTo(700)).toEqual([1, job.id]);
  expect(await growTo(900)).toEqual([1]);
  expect([task.lease.killed.wasAlone, job.lease.killed.wasAlone]).toEqual([false, true]);
});
