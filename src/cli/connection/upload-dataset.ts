import { createHash } from 'node:crypto';
import { TipjarError } from '../../common/errors';
import type { JobFile } from '../../jobs/queue/job-context';
import type { Dataset } from '../../registry/datasets/dataset';
import { showStatus } from '../output/status-line';
import { formBody } from './bodies';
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
  if (givenName !== undefined) return upload(givenName);
  const name = await nameByContent(files, query);
  return (
    getDataset(service, name)
      .catch((error: Error) => (hasKind(error, 'not-found') ? upload(name) : Promise.reject(error)))
      // Another command has sent the same files meanwhile.
      .catch((error: Error) =>
        hasKind(error, 'conflict') ? getDataset(service, name) : Promise.reject(error),
      )
  );
}
