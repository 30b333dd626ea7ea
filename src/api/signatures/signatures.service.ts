import { Injectable } from '@nestjs/common';
import { undefinedIfCorrupt } from '../../common/errors';
import { requireRowRules } from '../../data/recipes/rules';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import { describeService } from '../openapi/document';
import { modelSchemas, predictOperation } from './model-document';
import type { TypicalRowDto } from './signatures.dto';
import { typicalRowOf, type TypicalRow } from './typical-row';

/** The columns that can be sent in place of a version's derived inputs. */
function sourcesOf({ inputs, recipe }: StoredVersion): StoredVersion['inputs'] {
  const names = new Set(inputs.flatMap(({ derivedFrom = [] }) => derivedFrom));
  for (const { name } of inputs) names.delete(name);
  return [...names].map((name) => {
    const type = requireRowRules(recipe).types.get(name);
    return {
      name,
      kind: type === 'category' ? type : 'number',
      format: type === 'datetime' ? type : undefined,
    };
  });
}

/** What a version takes and gives. */
@Injectable()
export class SignaturesService {
  constructor(
    private readonly registry: Registry,
    private readonly datasets: DatasetStore,
  ) {}

  async typicalRow(name: string, ref: string): Promise<TypicalRowDto> {
    const version = await this.registry.requireVersion(name, ref);
    return { model: name, version: version.version, row: await this.rowOf(version) };
  }

  async document(name: string, ref?: string): Promise<object> {
    const version = await this.registry.requireVersion(name, ref);
    const text = `The rows that the model \`${name}\` takes, and what it answers.`;
    const base = describeService(name, text, version.version).build();
    return {
      ...base,
      paths: { [`/v1/models/${name}/predict`]: { post: predictOperation(await this.rowOf(version), ref) } },
      components: { ...base.components, schemas: modelSchemas(version, sourcesOf(version)) },
    };
  }

  private async rowOf(version: StoredVersion): Promise<TypicalRow> {
    const dataset =
      version.dataset && (await this.datasets.find(version.dataset.name).catch(undefinedIfCorrupt));
    return typicalRowOf(
      version,
      dataset && dataset.digest === version.dataset?.digest ? dataset.columns : [],
    );
  }
}
