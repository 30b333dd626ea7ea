import { readPage, type Page, type PageQuery } from '../../common/page';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument } from '../../storage/documents';
import {
  pastEvaluationSchema,
  storedEvaluationSchema,
  type Evaluation,
  type PastEvaluation,
} from './evaluation';

const folderOf = (model: string): string => `registry/evaluations/${model}/`;
const blobOf = (model: string, id: string): string => `${folderOf(model)}${id}.json`;

/** Evaluations without their curves. They outlive their jobs and versions, and go with their model. */
export class EvaluationStore {
  constructor(private readonly store: BlobStore) {}

  /** Newest first, which is the order of jobs' ids. */
  async list(model: string, query: PageQuery): Promise<Page<PastEvaluation>> {
    return readPage(await this.ids(model), 'ascending', query, (id) => this.find(model, id));
  }

  /** A job that runs again keeps what it first saved. */
  async save(id: string, evaluation: Evaluation): Promise<void> {
    if (await this.find(evaluation.model, id)) return;
    const stored = storedEvaluationSchema.parse({
      ...evaluation,
      formatVersion: 1,
      id,
      createdAt: new Date().toISOString(),
    });
    await this.store.create(blobOf(evaluation.model, id), JSON.stringify(stored));
  }

  async deleteAll(model: string): Promise<void> {
    for (const id of await this.ids(model)) await this.store.delete(blobOf(model, id));
  }

  private async find(model: string, id: string): Promise<PastEvaluation | undefined> {
    const found = await readDocument(this.store, blobOf(model, id), storedEvaluationSchema);
    return found && pastEvaluationSchema.parse(found.value);
  }

  private async ids(model: string): Promise<string[]> {
    const ids = [];
    for await (const { name } of this.store.list(folderOf(model)))
      ids.push(name.slice(folderOf(model).length, -'.json'.length));
    return ids;
  }
}
