import { Body, Controller, HttpCode, Param, Post, Query, Res } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Requires } from '../access/requires.decorator';
import { DatasetPath } from '../datasets/datasets.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { ApiProblems, textHeaders } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { SqlDto } from '../validation/sql.dto';
import { queryAnswerSchema, SqlFormatQuery } from './sql.dto';
import { SqlService } from './sql.service';

const mediaTypes = { json: 'application/json; charset=utf-8', csv: 'text/csv; charset=utf-8' };

const examples = {
  'tips by payment type': {
    value: {
      sql: 'select payment_type, count(*) as trips, round(avg(tip_amount), 2) as mean_tip from data group by all order by trips desc',
    },
  },
  'the first rows': { value: { sql: 'from data limit 5' } },
};

@ApiTags('explore')
@Controller('v1/datasets/:name/query')
export class SqlController {
  constructor(private readonly sql: SqlService) {}

  @Post()
  @Requires('read')
  @HttpCode(200)
  @ApiOperation({
    summary: 'Query a dataset with SQL',
    description:
      "One read-only DuckDB query, which sees the dataset as `data` and nothing else. A SQL error is a 400 with DuckDB's message; a query past its time or memory is a 422.",
  })
  @ApiBody({ type: SqlDto, examples })
  @ApiOkResponse({
    description: 'The rows.',
    content: {
      'application/json': { schema: refTo(queryAnswerSchema) },
      'text/csv': { schema: { type: 'string' } },
    },
    headers: textHeaders({ 'Tipjar-Truncated': '`true` if rows were left off, else `false`.' }),
  })
  @ApiProblems(422)
  async queryDataset(
    @Param() path: DatasetPath,
    @Query() query: SqlFormatQuery,
    @Body() { sql }: SqlDto,
    @CurrentCaller() caller: Caller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const format = query.format ?? (reply.request.headers.accept?.startsWith('text/csv') ? 'csv' : 'json');
    const { body, truncated } = await this.sql.run(path.name, sql, format, caller.signal);
    reply.type(mediaTypes[format]).header('tipjar-truncated', String(truncated));
    return body;
  }
}
