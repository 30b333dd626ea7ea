import { openAsBlob } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const POLL_MILLISECONDS = 100;

export async function formOf(files) {
  const form = new FormData();
  for (const file of files) form.append('file', await openAsBlob(file), basename(file));
  return form;
}

/** Gives `request` for a response, `send` for its JSON, and `runJob` for the result of a job. A body makes a POST. */
export function connect(url, key) {
  async function request(path, body) {
    const json = body !== undefined && !(body instanceof FormData);
    const response = await fetch(url.replace(/\/$/, '') + path, {
      method: body === undefined ? 'GET' : 'POST',
      headers: {
        ...(json && { 'content-type': 'application/json' }),
        ...(key && { authorization: `Bearer ${key}` }),
      },
      body: json ? JSON.stringify(body) : body,
    }).catch((error) => {
      throw new Error(
        `${url} does not answer (${error.cause?.message ?? error.message}). Run "npm start", or give --url.`,
      );
    });
    if (response.ok) return response;
    const answer = await response.json().catch(() => undefined);
    const advice = [401, 403].includes(response.status) ? ' Put a write key in TIPJAR_API_KEY.' : '';
    throw new Error(
      (answer?.detail ?? `${url} answered ${response.status}, and not as tipjar does.`) + advice,
    );
  }

  async function send(path, body) {
    const response = await request(path, body);
    return response.json().catch(() => {
      throw new Error(`${url} answered ${response.status}, and not as tipjar does.`);
    });
  }

  async function runJob(path, body) {
    let job = await send(path, body);
    while (job.state === 'queued' || job.state === 'running') {
      await setTimeout(POLL_MILLISECONDS);
      job = await send(`/v1/jobs/${job.id}`);
    }
    if (job.state !== 'succeeded') throw new Error(job.error?.detail ?? `The job was ${job.state}.`);
    return job.result;
  }

  return { request, send, runJob };
}
