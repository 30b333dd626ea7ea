import { ApiPropertyOptional, ApiSchema, IntersectionType } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { recipeNames } from '../../data/recipes/rules';
import { WaitQuery } from '../jobs/job.dto';
import { IsFlag, IsName, MayBeOmitted } from '../validation/decorators';
import { ReadOptionsDto } from '../validation/read-options.dto';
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

export class CreateDatasetQuery extends IntersectionType(WaitQuery, ReadOptionsDto) {
  @IsName({ description: "The new dataset's name.", example: 'my-trips' })
  name!: string;

  @ApiPropertyOptional({
    description: 'What kind of data the files hold. By default it is detected from their columns.',
    enum: recipeNames,
  })
  @MayBeOmitted()
  @IsIn(recipeNames)
  recipe?: string;

  @ApiPropertyOptional({
    description:
      "`false` keeps every readable row, whatever the recipe's rules. By default `true` for files and `false` for a query.",
  })
  @MayBeOmitted()
  @IsFlag()
  clean?: boolean;
}

@ApiSchema({ name: 'DatasetQueryRequest' })
export class DatasetQueryDto extends SqlDto {
  @IsName({ description: 'The dataset that the query sees as `data`.' })
  dataset!: string;
}

@ApiSchema({ name: 'LoggedRowsRequest' })
export class LoggedRowsDto {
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
