import { createHash, hash } from 'node:crypto';
import { Corrupt, messageOf } from '../../common/errors';
import { inChunks } from '../../common/time-slices';
import { scoreWidth } from '../../ml/frame';
import { parseModelFile, type ModelFile } from '../../model/model-file';
import type { BlobStore } from '../../storage/blob-store';
import { reportSchema, type Report, type StoredVersion, type TestScores } from './version';

export type FileName = keyof StoredVersion['files'];
export type VersionName = Pick<StoredVersion, 'model' | 'version'>;

export const fileNames: FileName[] = ['model.json', 'report.json', 'coefficients.json', 'test-scores.bin'];

/** These lie among a version's files and go with them, but they change, so the manifest does not name them. */
export const DRIFT_FILE = 'drift.json';
export const ALARMS_FILE = 'alarms.json';

export function blobOf(
  { model, version }: VersionName,
  file: FileName | typeof DRIFT_FILE | typeof ALARMS_FILE,
): string {
  return `models/${model}/${version}/${file}`;
}

export function measure(body: Buffer): { bytes: number; sha256: string } {
  return { bytes: body.length, sha256: hash('sha256', body) };
}

export function packTestScores({ labels, scores }: TestScores): Buffer {
  return Buffer.concat(
    [labels, scores].map(({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength)),
  );
}

export function unpackTestScores(
  { task, classes }: Pick<StoredVersion, 'task' | 'classes'>,
  body: Buffer,
): TestScores {
  const values = new Float64Array(new Uint8Array(body).buffer);
  const rows = values.length / (1 + scoreWidth({ task, classCount: classes?.length }));
  return { labels: values.subarray(0, rows), scores: values.subarray(rows) };
}

export function parseStoredModel(version: VersionName, body: Buffer): ModelFile {
  try {
    return parseModelFile(JSON.parse(body.toString()));
  } catch (error) {
    throw new Corrupt(`The blob "${blobOf(version, 'model.json')}" cannot be loaded. ${messageOf(error)}`);
  }
}

/** The files that a version's manifest names, each checked against its digest as it is read. */
export class VersionFiles {
  constructor(private readonly store: BlobStore) {}

  async model(version: StoredVersion): Promise<ModelFile> {
    return parseStoredModel(version, await this.modelBytes(version));
  }

  modelBytes(version: StoredVersion): Promise<Buffer> {
    return this.read(version, 'model.json');
  }

  async report(version: StoredVersion): Promise<Report> {
    if (!version.files['report.json']) return {};
    return reportSchema.parse(JSON.parse((await this.read(version, 'report.json')).toString()));
  }

  /** The JSON array of a linear model's coefficients. */
  async coefficientsJson(version: StoredVersion): Promise<Buffer | undefined> {
    if (version.files['coefficients.json']) return this.read(version, 'coefficients.json');
    return version.coefficients && Buffer.from(JSON.stringify(version.coefficients));
  }

  async testScores(version: StoredVersion): Promise<TestScores> {
    return unpackTestScores(version, await this.read(version, 'test-scores.bin'));
  }

  private async read(version: StoredVersion, file: FileName): Promise<Buffer> {
    const body = (await this.store.read(blobOf(version, file)))?.body;
    const digest = createHash('sha256');
    for await (const chunk of inChunks(body ? [body] : [])) digest.update(chunk);
    if (body && digest.digest('hex') === version.files[file]?.sha256) return body;
    const fault = body ? 'fails its checksum' : 'is missing';
    throw new Corrupt(`The blob "${blobOf(version, file)}" ${fault}. Restore it, or use another version.`);
  }
}
