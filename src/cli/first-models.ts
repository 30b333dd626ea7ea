import { join } from 'node:path';
import type { INestApplication } from '@nestjs/common';
import { SETTINGS } from '../api/core/tokens';
import { JobsService } from '../api/jobs/jobs.service';
import { digestFiles } from '../api/jobs/upload';
import { ServedModels } from '../api/models/served-models';
import { undefinedIfCorrupt } from '../common/errors';
import type { Settings } from '../common/settings';
import { writeGeneratedTrips } from '../data/recipes/taxi/generate';
import type { IngestionInput } from '../jobs/datasets/ingestion.job';
import type { JobKind, ResultOf } from '../jobs/queue/job';
import type { JobFile } from '../jobs/queue/job-context';
import { JobQueue, type Submission } from '../jobs/queue/job-queue';
import { planTraining } from '../jobs/training/training-plan';
import { withDefaults } from '../jobs/training/training-request';
import type { StoredDataset } from '../registry/datasets/dataset';
import { DatasetStore } from '../registry/datasets/dataset-store';
import { Registry } from '../registry/models/registry';
import type { ModelVersion } from '../registry/models/version';
import { ProgressLine } from './progress-line';

const GENERATED = { rows: 50_000, seed: 2013, sourceDigest: 'generated' };
const firstModels = [
  { model: 'tipped', target: 'tipped' },
  { model: 'tip-amount', target: 'tip_amount', interval: 0.8 },
];

export interface FirstModelsOptions {
  files: JobFile[];
  /** Whether to use generated trips when there are no files and the store is empty. */
  sample: boolean;
  stop: AbortSignal;
}

const count = (value: number): string => value.toLocaleString('en-US');

function describeQuality({ task, metrics }: ModelVersion): string {
  const [metric, name] = task === 'binary' ? (['auc', 'AUC'] as const) : (['r2', 'R²'] as const);
  const [test, baseline, cardOnly] = [metrics.test, metrics.baseline, metrics.cardOnly].map(
    (part) => part?.[metric]?.toFixed(4) ?? 'none',
  );
  return `test ${name} ${test} (baseline ${baseline}, card trips only ${cardOnly})`;
}

/** Start-up's two models. Each step is skipped if its result is stored, so an interrupted start carries on. */
class FirstModels {
  private readonly queue: JobQueue;
  private readonly datasets: DatasetStore;
  private readonly registry: Registry;

  constructor(
    private readonly app: INestApplication,
    private readonly stop: AbortSignal,
  ) {
    [this.queue, this.datasets, this.registry] = [
      app.get(JobQueue),
      app.get(DatasetStore),
      app.get(Registry),
    ];
  }

  async fromFiles(files: JobFile[]): Promise<void> {
    const sourceDigest = await digestFiles(files);
    const taken = await this.datasets.find('trips');
    const name =
      !taken || taken.sourceDigest === sourceDigest ? 'trips' : `trips-${sourceDigest.slice(0, 8)}`;
    const title = `Loading ${files.length === 1 ? files[0].name : `${files.length} files`}`;
    await this.train(
      (await this.datasets.find(name)) ?? (await this.ingest(title, { name, sourceDigest }, { files })),
    );
  }

  async fromGeneratedTrips(): Promise<void> {
    const [datasets, models] = await Promise.all([this.datasets.names(), this.registry.names()]);
    if (datasets.length === 0 && models.length === 0) {
      const uploadFolder = await this.queue.newUploadFolder();
      const files = [{ path: join(uploadFolder, 'generated-trips.csv'), name: 'generated-trips.csv' }];
      await writeGeneratedTrips(files[0].path, GENERATED.rows, GENERATED.seed);
      const input = { name: 'trips', generated: true, sourceDigest: GENERATED.sourceDigest };
      return this.train(
        await this.ingest('Generating trips (pass --data FILE... to use real ones)', input, {
          files,
          uploadFolder,
        }),
      );
    }
    const interrupted = datasets.join() === 'trips' && ['', 'tipped'].includes(models.join());
    const dataset = interrupted ? await this.datasets.find('trips') : undefined;
    if (dataset?.generated) await this.train(dataset);
  }

  private async ingest(
    title: string,
    given: Pick<IngestionInput, 'name' | 'generated' | 'sourceDigest'>,
    source: { files: JobFile[]; uploadFolder?: string },
  ): Promise<StoredDataset> {
    const input: IngestionInput = { recipe: 'taxi', clean: true, options: {}, ...given };
    await this.run(title, { kind: 'ingestion', input, ...source }).catch(async (error: unknown) => {
      // After a kill, the last start's job is run again first, and takes the name.
      if ((await this.datasets.find(input.name))?.sourceDigest !== input.sourceDigest) throw error;
    });
    const dataset = await this.datasets.require(input.name);
    const kind = dataset.generated ? 'generated trips' : 'trips';
    console.log(
      `Dataset "${dataset.name}": kept ${count(dataset.rows.kept)} of ${count(dataset.rows.read)} ${kind}.`,
    );
    for (const warning of dataset.warnings) console.log(`  ${warning}`);
    return dataset;
  }

  private async train(dataset: StoredDataset): Promise<void> {
    for (const request of firstModels) {
      if (
        await this.registry.findWhere(request.model, (version) => version.dataset?.digest === dataset.digest)
      )
        continue;
      const input = planTraining(
        withDefaults({ ...request, dataset: dataset.name }),
        dataset,
        this.app.get<Settings>(SETTINGS).limits,
      );
      const version = await this.run(`Training ${request.model}`, { kind: 'training', input });
      console.log(
        `Trained ${version.model} in ${version.timings?.fitSeconds.toFixed(1)} s: ${describeQuality(version)}.`,
      );
      await this.app.get(ServedModels).require(request.model).catch(undefinedIfCorrupt);
    }
  }

  private async run<Kind extends JobKind>(
    title: string,
    submission: Submission<Kind>,
  ): Promise<ResultOf<Kind>> {
    this.stop.throwIfAborted();
    const line = new ProgressLine(title);
    const { id } = await this.queue.submit(submission);
    try {
      const { result } = await this.app.get(JobsService).outcome(id, this.stop, (job) => line.update(job));
      return result as ResultOf<Kind>;
    } finally {
      line.clear();
      // The next start would otherwise run it again beside its own.
      if (this.stop.aborted) await this.queue.cancel(id).catch(() => undefined);
    }
  }
}

export async function trainFirstModels(
  app: INestApplication,
  { files, sample, stop }: FirstModelsOptions,
): Promise<void> {
  if (files.length > 0) await new FirstModels(app, stop).fromFiles(files);
  else if (sample) await new FirstModels(app, stop).fromGeneratedTrips();
}
