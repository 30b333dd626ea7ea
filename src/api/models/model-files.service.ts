import { parseChunked } from '@discoveryjs/json-ext';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { builtFile } from '../../common/package-info';
import { batchTaskLimits, TaskRunner } from '../../common/processes/task-runner';
import type { Settings } from '../../common/settings';
import { inChunks, runInSlices } from '../../common/time-slices';
import { estimateCost, type Cost } from '../../model/cost';
import { formats, type FormatName } from '../../model/exports/formats';
import { closeGraphProcesses } from '../../model/graphs/graph-runner';
import { loadInSteps } from '../../model/load-in-steps';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { parseStoredModel } from '../../registry/models/version-files';
import { SETTINGS } from '../core/tokens';
import { LoadedVersion } from './loaded-version';
import type { ModelTask } from './model-process';

/** Up to these sizes, parsing a model and exporting one take less time than asking a process to. */
const MAX_LOADED_HERE_BYTES = 2 ** 19;
const MAX_EXPORTED_HERE_BYTES = 2 ** 17;

const never = new AbortController().signal;

/** Loads and exports stored models. A large one is parsed and checked in a child process, so that no prediction waits. */
@Injectable()
export class ModelFilesService implements OnApplicationShutdown {
  /** Apart, so that no load waits for exports. */
  private readonly loads: TaskRunner<ModelTask, Cost>;
  private readonly exports: TaskRunner<ModelTask, Cost>;

  constructor(
    private readonly registry: Registry,
    @Inject(SETTINGS) { limits }: Settings,
  ) {
    const entry = builtFile('api', 'models', 'model-process.js');
    this.loads = new TaskRunner(entry, { ...batchTaskLimits(limits), concurrency: 1, waiting: Infinity });
    this.exports = new TaskRunner(entry, { ...batchTaskLimits(limits), concurrency: 1 });
  }

  async load(manifest: StoredVersion): Promise<LoadedVersion> {
    const bytes = await this.registry.files.modelBytes(manifest);
    if (bytes.length <= MAX_LOADED_HERE_BYTES) {
      const file = parseStoredModel(manifest, bytes);
      return new LoadedVersion(manifest, new Model(file), estimateCost(file), bytes);
    }
    const { pieces, cost } = await this.runTask(this.loads, manifest, () => bytes, never);
    const file = (await parseChunked(inChunks(pieces))) as ModelFile;
    return new LoadedVersion(manifest, await runInSlices(loadInSteps(file)), cost, bytes);
  }

  async export(manifest: StoredVersion, format: FormatName, signal: AbortSignal): Promise<Buffer[]> {
    const download = (): Promise<Buffer> => this.registry.files.modelBytes(manifest);
    if (manifest.files['model.json'].bytes <= MAX_EXPORTED_HERE_BYTES)
      return [Buffer.from(formats[format].write(parseStoredModel(manifest, await download())))];
    return (await this.runTask(this.exports, manifest, download, signal, format)).pieces;
  }

  onApplicationShutdown(): void {
    this.loads.close();
    this.exports.close();
    closeGraphProcesses();
  }

  private async runTask(
    runner: TaskRunner<ModelTask, Cost>,
    { model, version }: StoredVersion,
    getBytes: () => Buffer | Promise<Buffer>,
    signal: AbortSignal,
    format?: FormatName,
  ) {
    const pieces: Buffer[] = [];
    let bytes: Buffer;
    const cost = await runner.run({ model, version, format }, signal, {
      prepare: async () => (bytes = await getBytes()),
      input: () => bytes,
      output: (piece) => void pieces.push(piece),
    });
    return { pieces, cost };
  }
}
