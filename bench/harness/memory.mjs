import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parentPort, Worker, workerData } from 'node:worker_threads';

const SAMPLE_MILLISECONDS = 50;

export const canWatchMemory = process.platform === 'linux';

/** A process may end between two readings. */
function read(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

const bytesOf = (pid, field) =>
  1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(read(`/proc/${pid}/status`))?.[1] ?? 0);

const childrenOf = (parent) =>
  readdirSync('/proc').filter(
    (pid) => /^\d+$/.test(pid) && read(`/proc/${pid}/status`).includes(`PPid:\t${parent}\n`),
  );

/**
 * Runs `work`, a job of the service with this process id, and gives resident bytes: the job process's before it and
 * at their peak, which the kernel keeps, and the largest sampled sum over the server and all its children.
 */
export async function watchMemory(server, work) {
  const children = childrenOf(server);
  const job = children.find((pid) => read(`/proc/${pid}/cmdline`).includes('job-process'));
  writeFileSync(`/proc/${job}/clear_refs`, '5');
  const memory = { before: bytesOf(job, 'VmRSS'), job: 0, all: 0 };
  function sample() {
    const sum = [server, ...children].reduce((total, pid) => total + bytesOf(pid, 'VmRSS'), 0);
    memory.job = Math.max(memory.job, bytesOf(job, 'VmHWM'));
    memory.all = Math.max(memory.all, sum, memory.job);
  }
  const sampler = setInterval(sample, SAMPLE_MILLISECONDS);
  const start = performance.now();
  try {
    const result = await work();
    sample();
    return { result, seconds: (performance.now() - start) / 1000, memory };
  } finally {
    clearInterval(sampler);
  }
}

/** The most resident bytes that the server's child with this in its command has had. */
export function peakOfChild(server, command) {
  const children = childrenOf(server).filter((pid) => read(`/proc/${pid}/cmdline`).includes(command));
  return Math.max(...children.map((pid) => bytesOf(pid, 'VmHWM')));
}

const descendantsOf = (pid) =>
  read(`/proc/${pid}/task/${pid}/children`)
    .split(' ')
    .filter(Boolean)
    .flatMap((child) => [child, ...descendantsOf(child)]);

/** A child that has not yet run its own program shares its parent's pages, and has the same command. */
function measureAll(server) {
  const own = read(`/proc/${server}/cmdline`);
  const all = [server, ...descendantsOf(server).filter((pid) => read(`/proc/${pid}/cmdline`) !== own)];
  const [resident, files] = ['VmRSS', 'RssFile'].map((field) => all.map((pid) => bytesOf(pid, field)));
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  return { resident: sum(resident), charged: sum(resident) - sum(files) + Math.max(...files) };
}

/** Gives a function that stops, and gives the peaks: `charged` counts the pages of Node's own code once, as a container does, and `resident` for each process. */
export function watchAllProcesses(server) {
  const sampler = new Worker(import.meta.filename, { workerData: { server } });
  return async () => {
    sampler.postMessage('stop');
    const [peak] = await once(sampler, 'message');
    await sampler.terminate();
    return peak;
  };
}

// In a thread, so that it goes on while the benchmark parses an answer.
if (workerData?.server) {
  const peak = { resident: 0, charged: 0 };
  setInterval(() => {
    for (const [kind, bytes] of Object.entries(measureAll(workerData.server)))
      peak[kind] = Math.max(peak[kind], bytes);
  }, 5);
  parentPort.on('message', () => parentPort.postMessage(peak));
}
