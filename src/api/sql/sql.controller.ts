import { Controller, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { datasetPathSchema, type DatasetPath } from '../datasets/datasets.dto';
import { JsonBody, PathParams, QueryParams, signalOf } from '../http/inputs';
import { Route } from '../http/route';
import {
  formatQuerySchema,
  queryAnswerSchema,
  queryBodySchema,
  type FormatQuery,
  type QueryBody,
} from './sql.dto';
import { QueriesService } from './sql.service';

const mediaTypes = { json: 'application/json; charset=utf-8', csv: 'text/csv; charset=utf-8' };

const examples = {
  'tips by payment type': {
    sql: 'select payment_type, count(*) as trips, round(avg(tip_amount), 2) as mean_tip from data group by all order by trips desc',
  },
  'the first rows': { sql: 'from data limit 5' },
};

@ApiTags('explore')
@Controller('v1/datasets/:name/query')
export class QueriesController {
  constructor(private readonly queries: QueriesService) {}

  @Post()
  @Route({
    scope: 'read',
    summary: 'Query a dataset with SQL',
    description:
      "One read-only DuckDB query, which sees the dataset as `data` and nothing else. A SQL error is a 400 with DuckDB's message; a query past its time or memory is a 422.",
    returns: {
      200: {
        description: 'The rows.',
        content: { 'application/json': { schema: queryAnswerSchema }, 'text/csv': { schema: z.string() } },
        headers: { 'Tipjar-Truncated': '`true` if rows were left off, else `false`.' },
      },
    },
    errors: [422],
  })
  async queryDataset(
    @PathParams(datasetPathSchema) path: DatasetPath,
    @QueryParams(formatQuerySchema) query: FormatQuery,
    @JsonBody(queryBodySchema, examples) { sql }: QueryBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const format = query.format ?? (reply.request.headers.accept?.startsWith('text/csv') ? 'csv' : 'json');
    const { body, truncated } = await this.queries.run(path.name, sql, format, signalOf(reply));
    reply.type(mediaTypes[format]).header('tipjar-truncated', String(truncated));
    return body;
  }
}
