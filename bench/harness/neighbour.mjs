// A client on a thread of its own, so that sending a heavy request does not count as its wait.
import { setTimeout } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';

const WARM_UP_REQUESTS = 20;
const PAUSE_MS = 2;

async function predict() {
  const { url, body } = workerData;
  const reply = await fetch(url, { method: 'POST', body, headers: { 'content-type': 'application/json' } });
  await reply.arrayBuffer();
  return reply.ok;
}

for (let i = 0; i < WARM_UP_REQUESTS; i++) await predict();
let isStopped = false;
parentPort.once('message', () => (isStopped = true)).postMessage('ready');
const waits = { count: 0, errors: 0, longest: 0 };
while (!isStopped) {
  const start = performance.now();
  if (!(await predict())) waits.errors++;
  waits.longest = Math.max(waits.longest, performance.now() - start);
  waits.count++;
  await setTimeout(PAUSE_MS);
}
parentPort.postMessage(waits);
