import { ApiProperty, ApiPropertyOptional, ApiSchema, IntersectionType } from '@nestjs/swagger';
import { ArrayMaxSize, ArrayNotEmpty, IsArray, IsIn, IsString, Matches } from 'class-validator';
import { NAME_RULE, namePattern } from '../../common/names';
import { recipeNames } from '../../data/recipes/rules';
import { parseTypes } from '../../data/tables/declared-types';
import type { DatasetOptions } from '../../jobs/datasets/read-dataset';
import { WaitQuery } from '../jobs/job.dto';
import { IsFlag, IsName, MayBeOmitted } from '../validation/decorators';
import { ReadOptionsDto, readOptionsOf } from '../validation/read-options.dto';
import { WindowQuery } from '../validation/window.dto';
import { SqlDto } from '../validation/sql.dto';

/** `trips` is what start-up loads. */
export class DatasetPath {
  @IsName({ example: 'trips' })
  name!: string;
}

/** `my-trips` is what the upload example makes. */
export class DeleteDatasetPath {
  @IsName({ example: 'my-trips' })
  name!: string;
}

export class DatasetOptionsDto extends ReadOptionsDto {
  @ApiPropertyOptional({
    description:
      '`zip:text,day:datetime,size:number` gives these columns these types, whatever their values suggest.',
  })
  @MayBeOmitted()
  @IsString()
  types?: string;

  @ApiPropertyOptional({
    description: 'What kind of data the files hold. By default it is detected from their columns.',
    enum: recipeNames,
  })
  @MayBeOmitted()
  @IsIn(recipeNames)
  recipe?: string;

  @ApiPropertyOptional({
    description:
      "`false` keeps every readable row, whatever the recipe's rules. By default `true` for files and `false` for a query or other datasets.",
  })
  @MayBeOmitted()
  @IsFlag()
  clean?: boolean;
}

/** What `clean` is by default depends on the body. */
export type AskedOptions = Omit<DatasetOptions, 'clean'> & { clean?: boolean };

export function datasetOptionsOf(query: DatasetOptionsDto): AskedOptions {
  const { recipe, clean, types } = query;
  return { recipe, clean, options: readOptionsOf(query), types: types ? parseTypes(types) : undefined };
}

export class CreateDatasetQuery extends IntersectionType(WaitQuery, DatasetOptionsDto) {
  @IsName({ description: "The new dataset's name.", example: 'my-trips' })
  name!: string;
}

/** It takes a dataset's `name` and `wait` too, so that a request can go to either route as it is. */
export class PreviewQuery extends IntersectionType(WaitQuery, DatasetOptionsDto) {
  @ApiPropertyOptional({ description: 'Ignored.' })
  @MayBeOmitted()
  @IsString()
  name?: string;
}

const MAX_DATASETS = 1000;

@ApiSchema({ name: 'DatasetsRequest' })
export class DatasetsDto {
  @ApiProperty({
    description: 'Their rows follow one another, and their columns are joined by name.',
    type: 'array',
    items: { type: 'string', pattern: namePattern.source },
    minItems: 1,
    maxItems: MAX_DATASETS,
  })
  @Matches(namePattern, { each: true, message: `must hold names, each of which ${NAME_RULE}` })
  @ArrayMaxSize(MAX_DATASETS)
  @ArrayNotEmpty()
  @IsArray()
  datasets!: string[];
}

@ApiSchema({ name: 'DatasetQueryRequest' })
export class DatasetQueryDto extends SqlDto {
  @IsName({ description: 'The dataset that the query sees as `data`.' })
  dataset!: string;
}

@ApiSchema({ name: 'LoggedRowsRequest' })
export class LoggedRowsDto extends WindowQuery {
  @IsName({ description: 'The model whose logged inputs and outcomes become the rows.' })
  predictions!: string;
}

const downloadFormats = ['csv', 'parquet'] as const;
export type DownloadFormat = (typeof downloadFormats)[number];

export class DownloadQuery {
  @ApiPropertyOptional({ enum: downloadFormats, default: 'csv' })
  @IsIn(downloadFormats)
  format: DownloadFormat = 'csv';
}
