import { ApiError, type Schemas, unwrap, upload } from 'tipjar/client';
import { api } from '../api/api';
import { mayPass } from '../state/may-pass';
import { fetchWithProgress } from '../api/files';
import { navigate } from '../state/address';
import { useKept } from '../state/use-kept';

const POLL_MILLISECONDS = 400;

export type Sending = ReturnType<typeof upload> & {
  fetch: ReturnType<typeof fetchWithProgress>;
  signal: AbortSignal;
};

/** Makes the call that starts the job, with these among its options. */
export type StartJob = (sending: Sending) => Promise<Pick<Schemas['Job'], 'id'>>;

interface UploadState {
  running?: { label: string; fraction: number; cancel: () => void };
  error?: Error;
  /** A job that ended while the user was on another page. */
  finished?: string;
}

interface Upload extends UploadState {
  run: (files: Record<string, File[]>, start: StartJob, onDone: () => void) => void;
  forget: () => void;
}

async function follow(id: string, onChange: (job: Schemas['Job']) => void): Promise<Schemas['Job']> {
  for (;;) {
    const job = await unwrap(api.GET('/v1/jobs/{id}', { params: { path: { id } } })).catch((error: Error) => {
      if (!mayPass(error)) throw error;
    });
    if (job?.finishedAt) return job;
    if (job) onChange(job);
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}

/** Sends files and follows their job. It goes on while the user is elsewhere, and a failure is kept for the form. */
export function useUpload(key: string): Upload {
  const [state, change] = useKept<UploadState>(`upload ${key}`, {});
  const forget = (): void => change({ error: undefined, finished: undefined });

  async function send(files: Record<string, File[]>, start: StartJob, onDone: () => void): Promise<void> {
    const [from, sending, { body }] = [location.pathname, new AbortController(), upload(files)];
    const sent = (fraction: number) =>
      change({ running: { label: 'Uploading', fraction, cancel: () => sending.abort() } });
    sent(0);
    const { id } = await start({ body, fetch: fetchWithProgress(body, sent), signal: sending.signal });
    // A job that is already saving refuses, and then ends as it would have.
    const cancel = () =>
      void api.POST('/v1/jobs/{id}/cancel', { params: { path: { id } } }).catch(() => undefined);
    const job = await follow(id, ({ message = 'Waiting for its turn', progress }) =>
      change({ running: { label: message, fraction: progress, cancel } }),
    );
    if (job.error) throw new ApiError(new Response(null, { status: job.error.status }), job.error);
    if (job.state !== 'succeeded') return;
    if (location.pathname === from) navigate(`/jobs/${id}?follow`);
    else change({ finished: id });
    onDone();
  }

  function run(files: Record<string, File[]>, start: StartJob, onDone: () => void): void {
    if (state.running) return;
    forget();
    send(files, start, onDone)
      .catch((error: Error) => error.name === 'AbortError' || change({ error }))
      .finally(() => change({ running: undefined }));
  }
  return { ...state, run, forget };
}
