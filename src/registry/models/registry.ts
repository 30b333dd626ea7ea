import { SYSTEM_ACTOR, type Attribution } from '../../common/attribution';
import {
  Conflict,
  NotFound,
  NotFoundAmong,
  quoteAll,
  TooLarge,
  undefinedIfCorrupt,
} from '../../common/errors';
import { fromStamp, stampPattern, toStamp } from '../../common/names';
import { tipjarVersion } from '../../common/package-info';
import type { Limits, Settings } from '../../common/settings';
import { parseModelFile, type ModelFile } from '../../model/model-file';
import type { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';
import { readDocument, updateDocument } from '../../storage/documents';
import { EventLog } from '../events/event-log';
import { aliasBookSchema, emptyBook, retire, type AliasBook, type AliasEvent } from './alias-book';
import { summariseCoefficients } from './coefficients';
import { describeModel, type ModelFacts, type TrainingInsights } from './describe-model';
import { findTarget, requireTarget, type ModelIndex } from './model-index';
import { warnOfNewInputs } from './new-inputs';
import { aliasChanged, versionCreated } from './registry-events';
import {
  storedVersionSchema,
  VERSION_FORMAT_VERSION,
  versionSchema,
  type ModelVersion,
  type Report,
  type StoredVersion,
  type TestScores,
} from './version';
import {
  ALARMS_FILE,
  blobOf,
  DRIFT_FILE,
  fileNames,
  measure,
  packTestScores,
  VersionFiles,
  type FileName,
} from './version-files';
import { VersionNotes } from './version-notes';
import { adviceIn } from '../../common/advice';

const allFiles = [...fileNames, DRIFT_FILE, ALARMS_FILE] as const;
const MANIFESTS = 'registry/versions/';
const manifestOf = (model: string, version: string): string => `${MANIFESTS}${model}/${version}.json`;
const bookOf = (model: string): string => `registry/aliases/${model}.json`;

type Stamped = 'formatVersion' | 'version' | 'createdAt' | 'files' | 'coefficientSummary' | 'tipjarVersion';

export interface VersionDraft {
  file: ModelFile;
  facts: Omit<StoredVersion, Stamped | keyof ModelFacts>;
  insights?: TrainingInsights;
  report?: Report;
  testScores?: TestScores;
}

/** Model versions and aliases in Blob storage. A version exists once its manifest does, and never changes. */
export class Registry {
  readonly files: VersionFiles;
  readonly notes: VersionNotes;
  private readonly store: BlobStore;
  private readonly limits: Limits;
  private readonly marker: ChangeMarker;
  private readonly events: EventLog;

  constructor({ store, settings }: { store: BlobStore; settings: Settings }) {
    this.store = store;
    this.limits = settings.limits;
    this.marker = new ChangeMarker(store, 'models');
    this.events = new EventLog({ store, settings });
    this.files = new VersionFiles(store);
    this.notes = new VersionNotes(store);
  }

  async names(): Promise<string[]> {
    const names = [];
    for await (const name of this.store.listFolders(MANIFESTS)) names.push(name);
    return names.sort();
  }

  async index(model: string): Promise<ModelIndex> {
    const [versions, book] = await Promise.all([
      this.versions(model),
      readDocument(this.store, bookOf(model), aliasBookSchema),
    ]);
    return { model, versions, book: book?.value ?? emptyBook };
  }

  async requireIndex(model: string): Promise<ModelIndex> {
    const index = await this.index(model);
    if (index.versions.length > 0) return index;
    const names = await this.names();
    const brief = `There is no model "${model}". Train it with POST /v1/trainings.`;
    throw names.length ? new NotFoundAmong(brief, `There are: ${quoteAll(names, 10)}.`) : new NotFound(brief);
  }

  async find(model: string, version: string): Promise<StoredVersion | undefined> {
    return (await readDocument(this.store, manifestOf(model, version), storedVersionSchema))?.value;
  }

  async hasVersion(model: string, ref: string): Promise<boolean> {
    return stampPattern.test(ref) && this.store.exists(manifestOf(model, ref));
  }

  async requireVersion(model: string, ref?: string): Promise<StoredVersion> {
    const exact = ref !== undefined && stampPattern.test(ref) ? await this.find(model, ref) : undefined;
    if (exact) return exact;
    const { version } = requireTarget(await this.requireIndex(model), ref);
    const found = await this.find(model, version);
    if (found) return found;
    throw new NotFound(`Version ${version} of "${model}" has been deleted.`);
  }

  /** The newest undamaged version that passes the test. */
  async findWhere(
    model: string,
    test: (version: StoredVersion) => boolean,
  ): Promise<StoredVersion | undefined> {
    for (const version of (await this.versions(model)).reverse()) {
      const found = await this.find(model, version).catch(undefinedIfCorrupt);
      if (found && test(found)) return found;
    }
    return undefined;
  }

  /** The version that a ref means, unless there is none or it is damaged. */
  async findTarget(index: ModelIndex, ref?: string): Promise<StoredVersion | undefined> {
    const target = findTarget(index, ref);
    return target && this.find(index.model, target.version).catch(undefinedIfCorrupt);
  }

  /** The version as callers see it, less the coefficients that are in a file of their own. */
  describe(version: StoredVersion): ModelVersion {
    const shown = Object.entries(version).filter(([field]) => field in versionSchema.shape);
    const location = this.store.url(blobOf(version, 'model.json'));
    return {
      ...Object.fromEntries(shown),
      sizeBytes: version.files['model.json'].bytes,
      location,
      advice: adviceIn([...version.warnings, ...(version.columns ?? []).map(({ detail }) => detail)]),
    } as ModelVersion;
  }

  /** `commit` is the last chance to call it off. */
  async publish(
    { file, facts, insights, report, testScores }: VersionDraft,
    commit: () => Promise<void>,
    actor = SYSTEM_ACTOR,
  ): Promise<StoredVersion> {
    const body = Buffer.from(JSON.stringify(parseModelFile(file)));
    if (body.length > this.limits.modelBytes) {
      throw new TooLarge(
        `The model takes ${body.length} bytes, and may take ${this.limits.modelBytes} (TIPJAR_MAX_MODEL). Use fewer or shallower trees.`,
      );
    }
    const { coefficients, ...described } = describeModel(file, insights);
    const [index] = await Promise.all([this.index(facts.model).catch(undefinedIfCorrupt), commit()]);
    const [version, replaced] = await Promise.all([
      this.claimVersion(facts.model, body, index?.versions),
      index && this.findTarget(index),
    ]);
    const name = { model: facts.model, version };
    const attached = await this.attach(name, {
      'report.json': report && Buffer.from(JSON.stringify(report)),
      'coefficients.json': coefficients && Buffer.from(JSON.stringify(coefficients)),
      'test-scores.bin': testScores && packTestScores(testScores),
    });
    const createdAt = new Date(fromStamp(name.version)).toISOString();
    const manifest = storedVersionSchema.parse({
      formatVersion: VERSION_FORMAT_VERSION,
      ...facts,
      ...name,
      createdAt,
      ...described,
      warnings: [...(replaced ? warnOfNewInputs(described, replaced) : []), ...facts.warnings],
      coefficientSummary: coefficients && summariseCoefficients(coefficients),
      tipjarVersion,
      files: { 'model.json': measure(body), ...attached },
    });
    await this.store.create(manifestOf(name.model, name.version), JSON.stringify(manifest));
    await Promise.all([this.marker.touch(), this.events.record(versionCreated(manifest, actor))]);
    return manifest;
  }

  /** The version that an interrupted job published. Its events are recorded, if the job did not get that far. */
  async findPublished(model: string, jobId: string, actor: string): Promise<StoredVersion | undefined> {
    const found = await this.findWhere(model, ({ job }) => job === jobId);
    if (!found) return undefined;
    await this.events.record(versionCreated(found, actor));
    for (const move of (await this.index(model)).book.history)
      if (move.version === found.version) await this.events.record(aliasChanged(model, { actor, ...move }));
    return found;
  }

  /** `change` makes one move at most. */
  async changeAliases(
    model: string,
    change: (book: AliasBook) => AliasBook,
    by: Attribution = { actor: SYSTEM_ACTOR },
  ): Promise<AliasBook> {
    let move: (AliasEvent & Attribution) | undefined;
    const { value } = await updateDocument(this.store, bookOf(model), aliasBookSchema, (book = emptyBook) => {
      const next = change(book);
      move = next.revision === book.revision ? undefined : { ...next.history.at(-1)!, ...by };
      return move ? { ...next, history: next.history.with(-1, move) } : next;
    });
    await Promise.all([this.marker.touch(), move && this.events.record(aliasChanged(model, move))]);
    return value;
  }

  /** `spare` names the versions that must stay, by the aliases as they are at the moment of deleting. */
  async deleteVersion(
    model: string,
    version: string,
    by: Attribution,
    spare: (book: AliasBook) => string[] = () => [],
  ): Promise<void> {
    await this.changeAliases(model, (book) => {
      if (spare(book).includes(version)) throw new Conflict(`Version ${version} is in use.`);
      return retire(book, [version]);
    });
    await this.remove(model, version, by);
    await this.notes.delete(model, version).catch(undefinedIfCorrupt);
  }

  /** With `force`, its aliases go too. The newest version goes last, so that `latest` never moves back. */
  async deleteModel(model: string, force: boolean, by: Attribution): Promise<void> {
    const { versions } = await this.requireIndex(model);
    await this.changeAliases(model, (book) =>
      retire({ ...book, aliases: force ? [] : book.aliases, history: [] }, versions),
    );
    for (const version of versions) await this.remove(model, version, by);
    await this.notes.deleteAll(model);
    await this.events.record({ type: 'tipjar.model.deleted', data: { ...by, model } });
  }

  /** Removes files written before `cutoff` whose manifest never came, or has gone. */
  async sweep(cutoff: Date): Promise<void> {
    const published = new Set<string>();
    for await (const { name } of this.store.list(MANIFESTS)) published.add(name);
    for await (const { name, createdAt } of this.store.list('models/')) {
      const [, model, version = ''] = name.split('/');
      const ours =
        stampPattern.test(version) && allFiles.some((file) => blobOf({ model, version }, file) === name);
      if (ours && createdAt <= cutoff && !published.has(manifestOf(model, version)))
        await this.store.delete(name);
    }
  }

  private async versions(model: string): Promise<string[]> {
    const prefix = `${MANIFESTS}${model}/`;
    const versions = [];
    for await (const { name } of this.store.list(prefix))
      versions.push(name.slice(prefix.length, -'.json'.length));
    return versions.filter((version) => stampPattern.test(version));
  }

  /** Writes the model file under the first free millisecond, which is after the latest version's even if clocks differ. */
  private async claimVersion(model: string, body: Buffer, versions?: string[]): Promise<string> {
    const latest = (versions ?? (await this.versions(model))).at(-1);
    for (let time = Math.max(Date.now(), latest ? fromStamp(latest) + 1 : 0); ; time++) {
      const version = toStamp(time);
      if (await this.store.create(blobOf({ model, version }, 'model.json'), body)) return version;
    }
  }

  /** Writes the files that have content, and gives what a manifest says of them. */
  private async attach(
    version: Pick<StoredVersion, 'model' | 'version'>,
    contents: Partial<Record<FileName, Buffer>>,
  ): Promise<Partial<StoredVersion['files']>> {
    const files: Partial<StoredVersion['files']> = {};
    const write = async (file: FileName): Promise<void> => {
      const content = contents[file];
      if (!content) return;
      const type = file.endsWith('.json') ? 'application/json' : 'application/octet-stream';
      await this.store.create(blobOf(version, file), content, type);
      files[file] = measure(content);
    };
    await Promise.all(fileNames.map(write));
    return files;
  }

  private async remove(model: string, version: string, by: Attribution): Promise<void> {
    if (await this.store.delete(manifestOf(model, version)))
      await this.events.record({ type: 'tipjar.version.deleted', data: { ...by, model, version } });
    await this.marker.touch();
    await Promise.all(allFiles.map((file) => this.store.delete(blobOf({ model, version }, file))));
  }
}
