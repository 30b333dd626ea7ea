import { createHash, hash } from 'node:crypto';
import { Corrupt, messageOf } from '../../common/errors';
import { parseInTurns } from '../../common/parse-in-turns';
import { runInTurns } from '../../common/turns';
import { scoreWidth } from '../../ml/frame';
import { parseModelFile, type ModelFile } from '../../model/model-file';
import type { BlobStore } from '../../storage/blob-store';
import { reportSchema, type Report, type StoredVersion, type TestScores } from './version';

type FileName = keyof StoredVersion['files'];
type VersionName = Pick<StoredVersion, 'model' | 'version'>;

export const fileNames: FileName[] = ['model.json', 'report.json', 'test-scores.bin'];

export function blobOf({ model, version }: VersionName, file: FileName): string {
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

export function parseStoredModel(version: VersionName, body: Buffer): ModelFile {
  try {
    return parseModelFile(JSON.parse(body.toString()));
  } catch (error) {
    throw new Corrupt(`The blob "${blobOf(version, 'model.json')}" cannot be loaded. ${messageOf(error)}`);
  }
}

const HASHED_PER_STEP = 2 ** 20;

function* digestInSteps(body: Buffer): Generator<void, string> {
  const digest = createHash('sha256');
  for (let at = 0; at < body.length; at += HASHED_PER_STEP) {
    digest.update(body.subarray(at, at + HASHED_PER_STEP));
    yield;
  }
  return digest.digest('hex');
}

async function requireIntact(version: StoredVersion, file: FileName, body?: Buffer): Promise<Buffer> {
  if (body && (await runInTurns(digestInSteps(body))) === version.files[file]?.sha256) return body;
  const fault = body ? 'fails its checksum' : 'is missing';
  throw new Corrupt(`The blob "${blobOf(version, file)}" ${fault}. Restore it, or use another version.`);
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
    return reportSchema.parse(await parseInTurns(await this.read(version, 'report.json')));
  }

  async testScores(version: StoredVersion): Promise<TestScores> {
    const values = new Float64Array(new Uint8Array(await this.read(version, 'test-scores.bin')).buffer);
    const rows =
      values.length / (1 + scoreWidth({ task: version.task, classCount: version.classes?.length }));
    return { labels: values.subarray(0, rows), scores: values.subarray(rows) };
  }

  private async read(version: StoredVersion, file: FileName): Promise<Buffer> {
    return requireIntact(version, file, (await this.store.read(blobOf(version, file)))?.body);
  }
}
