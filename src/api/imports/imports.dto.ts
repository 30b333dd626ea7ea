import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn, IsNotEmpty, IsString } from 'class-validator';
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

  @MayBeOmitted()
  @IsName({
    required: false,
    description: 'A dataset on which to measure the model, and with which to compare live rows for drift.',
  })
  dataset?: string;

  @ApiPropertyOptional({
    description:
      "For XGBoost, LightGBM and ONNX, like the options below: the column that the model predicts. By default the dataset's only other column.",
  })
  @MayBeOmitted()
  @IsString()
  @IsNotEmpty()
  target?: string;

  @ApiPropertyOptional({ description: "The features' names in order, as `a,b,c` or a JSON array." })
  @MayBeOmitted()
  @IsString()
  features?: string;

  @ApiPropertyOptional({
    description: "The classes' names in the order of their codes, as `a,b,c` or a JSON array.",
  })
  @MayBeOmitted()
  @IsString()
  classes?: string;

  @ApiPropertyOptional({
    description:
      'Each feature\'s categories in the order of their codes, as JSON: `{"city": ["Lyon", "Paris"]}`. A form may send this as the file `categories`.',
  })
  @MayBeOmitted()
  @IsString()
  categories?: string;

  @ApiPropertyOptional({
    description: "Values that mean missing, such as XGBoost's `missing=-999`, which its file does not keep.",
  })
  @MayBeOmitted()
  @IsString()
  missing?: string;

  @ApiPropertyOptional({
    description: 'Whether an XGBoost model stops at its `best_iteration`, which is the default.',
    enum: ['best', 'all'],
  })
  @MayBeOmitted()
  @IsIn(['best', 'all'])
  iterations?: 'best' | 'all';

  @ApiPropertyOptional({ description: 'The output to serve, of an ONNX model that has several.' })
  @MayBeOmitted()
  @IsString()
  @IsNotEmpty()
  output?: string;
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
