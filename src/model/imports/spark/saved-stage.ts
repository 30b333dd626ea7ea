import { readFile, stat } from 'node:fs/promises';
import { z } from 'zod';
import { messageOf, quote, TooLarge, Unprocessable } from '../../../common/errors';
import type { Database } from '../../../data/tables/database';
import { parquetRelation } from '../../../data/tables/sql';
import type { PartFiles } from './part-files';

const MAX_METADATA_BYTES = 16 * 2 ** 20;
const MAX_STAGES = 1000;
/** Of one table, which has a row per tree node at most. */
const MAX_ROWS = 5_000_000;

const params = z.record(z.string(), z.unknown());
const metadataSchema = z.looseObject({
  class: z.string(),
  sparkVersion: z.string(),
  paramMap: params,
  defaultParamMap: params.default({}),
});
type Metadata = z.infer<typeof metadataSchema>;

async function readMetadata([file]: string[]): Promise<Metadata> {
  if (!file) throw new Error('it is missing');
  if ((await stat(file)).size > MAX_METADATA_BYTES) throw new Error('it is too large');
  const parsed = metadataSchema.safeParse(JSON.parse(await readFile(file, 'utf8')));
  if (!parsed.success) throw new Error(firstIssue(parsed.error));
  return parsed.data;
}

function firstIssue({ issues: [issue] }: z.ZodError): string {
  return `${issue.path.join('.')}: ${issue.message}`;
}

interface Archive {
  files: PartFiles;
  database: Database;
  stagesOpened: number;
}

/** One folder that Spark's `save` wrote. Nothing is read from it without a schema. */
export class SavedStage {
  /** The class without its package, as in `StringIndexerModel`. A class from outside Spark keeps its package. */
  readonly name: string;
  readonly allParams: Record<string, unknown>;

  private constructor(
    private readonly archive: Archive,
    private readonly folder: string,
    private readonly metadata: Metadata,
  ) {
    this.name = metadata.class.replace(/^(org\.apache\.spark|pyspark)\.ml\.(\w+\.)?/, '');
    this.allParams = { ...metadata.defaultParamMap, ...metadata.paramMap };
  }

  static async find(files: PartFiles, database: Database): Promise<SavedStage> {
    const roots = files.roots();
    if (roots.length !== 1) {
      throw new Unprocessable(
        `Found ${roots.length || 'no'} saved Spark models. Send the one folder that PipelineModel.save wrote, with "metadata" and "stages" in it.`,
      );
    }
    return SavedStage.open({ files, database, stagesOpened: 0 }, roots[0]);
  }

  private static async open(archive: Archive, folder: string): Promise<SavedStage> {
    if (++archive.stagesOpened > MAX_STAGES)
      throw new TooLarge(`The pipeline has over ${MAX_STAGES} stages.`);
    const metadata = await readMetadata(archive.files.in(`${folder}metadata`)).catch((error: unknown) => {
      const place = quote(`${folder}metadata`.slice(1));
      throw new Unprocessable(`Cannot read the pipeline's ${place}: ${messageOf(error)}. Save it again.`);
    });
    if (parseInt(metadata.sparkVersion, 10) < 3) {
      throw new Unprocessable(
        `The pipeline was saved by Spark ${quote(metadata.sparkVersion)}. Load it in Spark 3 or later and save it again.`,
      );
    }
    return new SavedStage(archive, folder, metadata);
  }

  get sparkVersion(): string {
    return this.metadata.sparkVersion;
  }

  refuse(reason: string): Unprocessable {
    return new Unprocessable(`Cannot import the stage ${quote(this.name)}: ${reason}.`);
  }

  params<Shape extends z.ZodRawShape>(shape: Shape): z.infer<z.ZodObject<Shape>> {
    return this.check(z.object(shape), this.allParams, 'parameters');
  }

  /** What the metadata holds beside the parameters. */
  facts<Shape extends z.ZodRawShape>(shape: Shape): z.infer<z.ZodObject<Shape>> {
    return this.check(z.object(shape), this.metadata, 'metadata');
  }

  child(name: string): Promise<SavedStage> {
    return SavedStage.open(this.archive, `${this.folder}${name}/`);
  }

  /** A pipeline's stages, from folders named `<position>_<uid>`. */
  async stages(): Promise<SavedStage[]> {
    const { stageUids } = this.params({ stageUids: z.array(z.string()) });
    const digits = String(stageUids.length).length;
    const stages = [];
    for (const [position, uid] of stageUids.entries()) {
      stages.push(await this.child(`stages/${String(position).padStart(digits, '0')}_${uid}`));
    }
    return stages;
  }

  /** The rows of one of the stage's Parquet tables, of which there is at least one. */
  async table<Row>(name: string, row: z.ZodType<Row>): Promise<Row[]> {
    let rows: unknown[] = [];
    for (const file of this.archive.files.in(this.folder + name)) {
      const reader = await this.archive.database.connection
        .runAndReadAll(`FROM ${parquetRelation(file)} LIMIT ${MAX_ROWS + 1 - rows.length}`)
        .catch(() => Promise.reject(this.refuse(`its ${quote(name)} is not readable Parquet`)));
      if (rows.length + reader.currentRowCount > MAX_ROWS) {
        throw new TooLarge(`The stage ${quote(this.name)} has over ${MAX_ROWS} rows of data.`);
      }
      rows = rows.concat(reader.getRowObjectsJS());
    }
    if (rows.length === 0) throw this.refuse(`its ${quote(name)} is missing or empty`);
    return this.check(z.array(row), rows, name);
  }

  async data<Shape extends z.ZodRawShape>(shape: Shape): Promise<z.infer<z.ZodObject<Shape>>> {
    return (await this.table('data', z.object(shape)))[0];
  }

  private check<Value>(schema: z.ZodType<Value>, value: unknown, what: string): Value {
    const parsed = schema.safeParse(value);
    if (!parsed.success) throw this.refuse(`Spark does not write such ${what} (${firstIssue(parsed.error)})`);
    return parsed.data;
  }
}
