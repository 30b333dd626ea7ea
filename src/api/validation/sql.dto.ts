import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { IsString, Length } from 'class-validator';

const MAX_SQL_CHARACTERS = 100_000;

@ApiSchema({ name: 'Query' })
export class SqlDto {
  @ApiProperty({
    description: 'One DuckDB query over the table `data`.',
    minLength: 1,
    maxLength: MAX_SQL_CHARACTERS,
  })
  @Length(1, MAX_SQL_CHARACTERS)
  @IsString()
  sql!: string;
}
