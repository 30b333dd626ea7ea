import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import type { CloudEvent } from '../../src/registry/events/event';

export const webhookSecret = `whsec_${randomBytes(32).toString('base64')}`;

/** A receiver on loopback, which checks each signature with the specification's own library. */
export async function startReceiver() {
  const receiver = {
    url: '',
    /** Every request whose signature held, however it was answered. */
    received: [] as CloudEvent[],
    accepted: new Map<string, CloudEvent>(),
    forged: 0,
    /** Gives a status, or nothing to leave the request hanging. */
    answer: (() => 204) as (event: CloudEvent, response: ServerResponse) => number | undefined,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  const server = createServer(async (request, response) => {
    let event: CloudEvent;
    try {
      const headers = request.headers as Record<string, string>;
      event = new Webhook(webhookSecret).verify(await text(request), headers) as CloudEvent;
    } catch {
      if (request.complete) receiver.forged++;
      return void response.writeHead(400).end();
    }
    receiver.received.push(event);
    const status = receiver.answer(event, response);
    if (status < 300) receiver.accepted.set(event.id, event);
    if (status) response.writeHead(status).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  receiver.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook?token=hidden`;
  return receiver;
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;
