import { Controller, HttpCode, Param, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { jsonRows } from '../../model/json-rows';
import { Requires } from '../access/requires.decorator';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath } from '../models/models.dto';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { FileRowsService } from './file-rows.service';
import {
  exampleTrip,
  predictBodySchema,
  PredictQuery,
  predictResponseSchema,
  type PredictResponse,
} from './predictions.dto';
import { PredictionsService } from './predictions.service';

const csv = `${Object.keys(exampleTrip).join()}\n${Object.values(exampleTrip).join()}\n`;

@ApiTags('predictions')
@Controller('v1/models/:name')
export class PredictionsController {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly files: FileRowsService,
  ) {}

  /** The rows are no DTO: the decoder checks each value as it reads it, for far less than class-transformer costs. */
  @Post('predict')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiOperation({
    summary: 'Predict for rows',
    description:
      'Columns bind by name, and other fields are ignored. Null, an empty cell and a category that training never saw are scored as missing, with a warning. The options for reading files apply to CSV.',
  })
  @ApiBodyTypes({
    'application/json': {
      schema: refTo(predictBodySchema),
      examples: { 'one trip': { value: { rows: [exampleTrip] } } },
    },
    'text/csv': { schema: { type: 'string' }, examples: { 'one trip': { value: csv } } },
  })
  @ApiOkResponse({ schema: refTo(predictResponseSchema) })
  @ApiProblems(422)
  async predict(
    @Param() { name }: ModelPath,
    @Query() query: PredictQuery,
    @UnreadBody() body: RequestBody,
  ): Promise<PredictResponse> {
    if (!body.isJson) return this.files.predict(name, body, query);
    return this.predictions.predict(name, jsonRows(await body.json()), {
      ref: query.version,
      explain: query.explain,
    });
  }
}
