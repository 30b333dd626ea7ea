import { ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { IsIn, IsString, Matches } from 'class-validator';
import iconv from 'iconv-lite';
import type { ReadOptions } from '../../data/tables/read-options';
import { IsQueryInt, MayBeOmitted, Satisfies } from './decorators';

const separators = /^(comma|semicolon|tab|pipe|space|[^"\r\n])$/;
const decimals = ['point', 'comma'];
const dateOrders = ['mdy', 'dmy', 'ymd'];
const epochs = ['wall', 'utc'];

/** What a user can say to settle an ambiguous file. Every route that reads files takes these in its query. */
@ApiSchema({ name: 'ReadOptions' })
export class ReadOptionsDto implements ReadOptions {
  @ApiPropertyOptional({
    description: '`fare_amount:amt,…` maps other names; `a,b,c` names the columns of a file with no header.',
  })
  @MayBeOmitted()
  @IsString()
  columns?: string;

  @ApiPropertyOptional({
    description: '`comma`, `semicolon`, `tab`, `pipe`, `space` or one character.',
    pattern: separators.source,
  })
  @MayBeOmitted()
  @Matches(separators, { message: 'must be comma, semicolon, tab, pipe, space or one character' })
  separator?: string;

  @ApiPropertyOptional({
    description: 'For text that is not UTF-8, UTF-16 or Windows-1252, such as `windows-1250` or `shift_jis`.',
  })
  @MayBeOmitted()
  @Satisfies(
    (name) => typeof name === 'string' && iconv.encodingExists(name),
    'must be an encoding such as utf-8, windows-1250 or gbk',
  )
  encoding?: string;

  @ApiPropertyOptional({
    description: 'The line that names the columns, from 1.',
    type: 'integer',
    minimum: 1,
  })
  @MayBeOmitted()
  @IsQueryInt(1)
  headerLine?: number;

  @ApiPropertyOptional({ description: 'The decimal mark: `1,234.5` or `1.234,5`.', enum: decimals })
  @MayBeOmitted()
  @IsIn(decimals)
  decimal?: ReadOptions['decimal'];

  @ApiPropertyOptional({ description: 'The order of month, day and year in `01/02/03`.', enum: dateOrders })
  @MayBeOmitted()
  @IsIn(dateOrders)
  dateOrder?: ReadOptions['dateOrder'];

  @ApiPropertyOptional({
    description:
      'Whether times given as numbers since 1970 are wall times, as pandas writes them, or UTC instants.',
    enum: epochs,
  })
  @MayBeOmitted()
  @IsIn(epochs)
  epoch?: ReadOptions['epoch'];

  @ApiPropertyOptional({ description: 'Further spellings of a missing value, such as `M,-999`.' })
  @MayBeOmitted()
  @IsString()
  missing?: string;

  @ApiPropertyOptional({ description: 'The name of the sheet to read from a workbook.' })
  @MayBeOmitted()
  @IsString()
  sheet?: string;
}

/** The read options among a query's fields. Their order is part of the fingerprint that is stored with an idempotency key. */
export function readOptionsOf(query: ReadOptionsDto): ReadOptions {
  const { columns, separator, encoding, headerLine, decimal, dateOrder, epoch, missing, sheet } = query;
  return {
    columns,
    separator,
    encoding,
    headerLine,
    decimal,
    dateOrder,
    epoch,
    missing,
    sheet,
  } satisfies Record<keyof ReadOptions, unknown>;
}
