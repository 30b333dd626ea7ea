import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { z } from 'zod';
import type { AnswerFormat } from '../../data/sql/answer';
import { MayBeOmitted } from '../validation/decorators';

const answerFormats = ['json', 'csv'];

export class SqlFormatQuery {
  @ApiPropertyOptional({
    description: 'By default CSV if `Accept` begins with `text/csv`, else JSON.',
    enum: answerFormats,
  })
  @MayBeOmitted()
  @IsIn(answerFormats)
  format?: AnswerFormat;
}

export const queryAnswerSchema = z
  .object({
    columns: z.array(
      z.object({ name: z.string(), type: z.string().describe("DuckDB's name for the type.") }),
    ),
    rows: z
      .array(z.array(z.unknown()))
      .describe(
        'Times, integers beyond 2^53, decimals of over 15 digits, NaN and infinities are exact text.',
      ),
    truncated: z
      .boolean()
      .describe('Whether rows were left off at TIPJAR_MAX_QUERY_ROWS or TIPJAR_MAX_BODY.'),
  })
  .meta({ id: 'QueryAnswer' });
