import { Readable } from 'node:stream';
import { Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { input, PathParams, QueryParams } from '../http/inputs';
import { Route } from '../http/route';
import { modelPathSchema, type ModelPath } from '../models/models.dto';
import { FileRowsService } from './file-rows.service';
import { jsonRows } from '../../model/json-rows';
import {
  exampleTrip,
  predictBodySchema,
  predictQuerySchema,
  predictResponseSchema,
  type PredictQuery,
  type PredictResponse,
} from './predictions.dto';
import { PredictionsService } from './predictions.service';

const csv = `${Object.keys(exampleTrip).join()}\n${Object.values(exampleTrip).join()}\n`;
const RowsRequest = input(
  {
    body: {
      'application/json': { schema: predictBodySchema, examples: { 'one trip': { rows: [exampleTrip] } } },
      'text/csv': { schema: { type: 'string' }, examples: { 'one trip': csv } },
    },
  },
  (request) => request,
);

@ApiTags('predictions')
@Controller('v1/models/:name')
export class PredictionsController {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly files: FileRowsService,
  ) {}

  @Post('predict')
  @Route({
    scope: 'predict',
    summary: 'Predict for rows',
    description:
      'Columns bind by name, and other fields are ignored. Null, an empty cell and a category that training never saw are scored as missing, with a warning. The options for reading files apply to CSV.',
    returns: predictResponseSchema,
    errors: [422],
    quiet: true,
    direct: true,
  })
  predict(
    @PathParams(modelPathSchema) { name }: ModelPath,
    @QueryParams(predictQuerySchema) query: PredictQuery,
    @RowsRequest request: FastifyRequest,
  ): Promise<PredictResponse> {
    return request.body instanceof Readable
      ? this.files.predict(name, request, query)
      : this.predictions.predict(name, jsonRows(request.body), {
          ref: query.version,
          explain: query.explain,
        });
  }
}
