import { createHash } from 'node:crypto';
import { TipjarError } from '../../common/errors';
import type { JobFile } from '../../jobs/queue/job-context';
import type { Dataset } from '../../registry/datasets/dataset';
import { showStatus } from '../output/status-line';
import { formBody, jsonBody } from './bodies';
import { runJob } from './run-job';
import { route, type Query, type Service } from './service';

const MAX_STEM = 48;

/** `Sale Price` as `sale-price`. It is empty for text with no Latin letter or digit. */
export function toName(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (plain.match(/[a-z0-9]+/g) ?? []).join('-').slice(0, MAX_STEM).replace(/-$/, '');
}

/** The same files, read the same way, get the same name. */
async function nameByContent(files: readonly JobFile[], query: Query): Promise<string> {
  showStatus('Reading');
  const { digestFiles } = await import('../../api/jobs/upload.js');
  const digest = createHash('sha256').update(await digestFiles(files));
  const stem = toName(files[0].name.split('.')[0]) || 'data';
  showStatus('');
  return `${stem}-${digest.update(JSON.stringify(query)).digest('hex').slice(0, 12)}`;
}

export const getDataset = (service: Service, name: string): Promise<Dataset> =>
  service.get(route`/v1/datasets/${name}`);

const hasKind = (error: unknown, kind: string): boolean =>
  error instanceof TipjarError && error.kind === kind;

/** The dataset of this name, after `make` has made it if there was none. */
function findOrMake(
  service: Service,
  name: string,
  make: (name: string) => Promise<Dataset>,
): Promise<Dataset> {
  return (
    getDataset(service, name)
      .catch((error: Error) => (hasKind(error, 'not-found') ? make(name) : Promise.reject(error)))
      // Another command has made the same one meanwhile.
      .catch((error: Error) =>
        hasKind(error, 'conflict') ? getDataset(service, name) : Promise.reject(error),
      )
  );
}

/** Makes a dataset of the files. With no name given, files that were uploaded before are not sent again. */
export async function uploadDataset(
  service: Service,
  files: readonly JobFile[],
  query: Query,
  givenName?: string,
): Promise<Dataset> {
  const title = `Loading ${files.length === 1 ? files[0].name : `${files.length} files`}`;
  const upload = async (name: string): Promise<Dataset> =>
    runJob(service, title, '/v1/datasets', { query: { ...query, name }, body: await formBody(files) });
  return givenName === undefined
    ? findOrMake(service, await nameByContent(files, query), upload)
    : upload(givenName);
}

/** A log grows, so each dataset of it is a new one. */
export function loggedDataset(
  service: Service,
  source: { predictions: string; from?: string; to?: string },
  query: Query,
  name = `${source.predictions.slice(0, 40)}-log-${Date.now().toString(36)}`,
): Promise<Dataset> {
  return runJob(service, `Reading the log of ${source.predictions}`, '/v1/datasets', {
    query: { ...query, name },
    body: jsonBody(source),
  });
}

/** Makes a dataset of other datasets. With no name given, one that was made of the same rows before is used again. */
export async function joinDatasets(
  service: Service,
  datasets: string[],
  query: Query,
  givenName?: string,
): Promise<Dataset> {
  const join = (name: string): Promise<Dataset> =>
    runJob(service, `Joining ${datasets.length} datasets`, '/v1/datasets', {
      query: { ...query, name },
      body: jsonBody({ datasets }),
    });
  if (givenName !== undefined) return join(givenName);
  const digest = createHash('sha256').update(JSON.stringify(query));
  for (const name of datasets) digest.update((await getDataset(service, name)).digest);
  return findOrMake(service, `${toName(datasets[0])}-${digest.digest('hex').slice(0, 12)}`, join);
}
