import { workerData } from 'node:worker_threads';
import { Portion } from './portion';
import type { Request, ThreadData } from './portion-thread';
import { pollBriefly } from './polling';

const { port, sent, answered } = workerData as ThreadData;
let portion: Portion | undefined;
let received = 0;

function handle(request: Request): void {
  received++;
  if (request.kind === 'open') portion = new Portion(request);
  else if (request.kind === 'close') portion = undefined;
  else if (request.kind === 'updateLeaves') portion!.take(request);
  else {
    port.postMessage(portion!.take(request));
    Atomics.add(answered, 0, 1);
  }
}

// An error ends the thread, and reaches its owner as the worker's `error` event.
port.on('message', (first: Request) => {
  let request: Request | undefined = first;
  while (request) {
    handle(request);
    request = portion && pollBriefly<Request>(port, sent, received);
  }
});
