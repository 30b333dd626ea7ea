import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Badge, type Tone } from '../../components/feedback';
import { seconds } from '../../text/format';

export type Job = Schemas['Job'];

const tones: Record<Job['state'], Tone> = {
  queued: 'plain',
  running: 'info',
  succeeded: 'good',
  failed: 'bad',
  cancelled: 'warn',
};

export function JobState({ job }: { job: Pick<Job, 'state'> }): VNode {
  return <Badge tone={tones[job.state]}>{job.state}</Badge>;
}

export function isActive({ state }: Job): boolean {
  return state === 'queued' || state === 'running';
}

export function duration({ startedAt, finishedAt }: Job): string | undefined {
  if (!startedAt) return undefined;
  return seconds(
    Math.max(0, (finishedAt ? Date.parse(finishedAt) : Date.now()) - Date.parse(startedAt)) / 1000,
  );
}

/** What a job works on, such as `march.csv → trips` or `trips → tip-amount`. */
export function subjectOf({ files = [], dataset, model }: Job): string {
  const named = files.length > 1 ? `${files[0]} and others` : files.at(0);
  return [named, dataset, model].filter(Boolean).join(' → ');
}

/** The dataset or version that a job made, with its view. */
export function productOf({ kind, result }: Job): { noun: string; name: string; href: string } | undefined {
  if (!result) return undefined;
  if (kind === 'ingestion') {
    const { name } = result as Schemas['Dataset'];
    return { noun: 'dataset', name, href: `/datasets/${name}` };
  }
  if (kind === 'training' || kind === 'import') {
    const { model, version } = result as Schemas['ModelVersion'];
    return { noun: 'version', name: model, href: `/models/${model}/versions/${version}` };
  }
  return undefined;
}
