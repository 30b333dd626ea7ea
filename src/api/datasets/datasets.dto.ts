import { ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { recipeNames } from '../../data/recipes/rules';
import { WaitQuery } from '../jobs/job.dto';
import { IsFlag, IsName } from '../validation/decorators';
import { ReadOptionsDto } from '../validation/read-options.dto';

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
    description: 'What kind of data the files hold.',
    enum: recipeNames,
    default: 'taxi',
  })
  @IsIn(recipeNames)
  recipe: string = 'taxi';

  @ApiPropertyOptional({
    description: "`false` keeps every readable row, whatever the recipe's rules.",
    default: true,
  })
  @IsFlag()
  clean: boolean = true;
}
