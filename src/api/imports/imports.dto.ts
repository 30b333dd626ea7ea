import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { recipeNames } from '../../data/recipes/rules';
import { MODEL_FORMAT_VERSION, type ModelFile } from '../../model/model-file';
import { WaitQuery } from '../jobs/job.dto';
import { IsName, MayBeOmitted } from '../validation/decorators';

export class ImportPath {
  @IsName({ example: 'imported' })
  name!: string;
}

export class ImportQuery extends WaitQuery {
  @ApiPropertyOptional({
    description:
      'For a Spark pipeline: whose column names, spellings and derived features to serve it with. By default `table`, which has none.',
    enum: recipeNames,
  })
  @MayBeOmitted()
  @IsIn(recipeNames)
  recipe?: string;
}

export const exampleModel: ModelFile = {
  format: 'tipjar-model',
  formatVersion: MODEL_FORMAT_VERSION,
  recipe: 'taxi',
  algorithm: 'a-fifth-of-the-fare',
  task: 'regression',
  target: 'tip_amount',
  features: [{ name: 'fare_amount', kind: 'number' }],
  predictor: {
    link: 'identity',
    intercept: 0,
    terms: [{ kind: 'number', feature: 0, coefficient: 0.2, fill: 10, mean: 2 }],
    trees: [],
  },
};
