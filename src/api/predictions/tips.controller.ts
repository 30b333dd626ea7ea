import { Controller, HttpCode, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Requires } from '../access/requires.decorator';
import { PredictionsService, asJsonResponse } from './predictions.service';
import { exampleTrip, predictBodySchema, TipQuery, tipSchema, tripSchema } from './predictions.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo, type JsonSchema } from '../openapi/schemas';

const examples = {
  'one trip': { value: exampleTrip },
  'card and cash': { value: [exampleTrip, { ...exampleTrip, payment_type: 'CSH' }] },
};

const oneOrMany = (schema: z.ZodType): JsonSchema[] => [
  refTo(schema),
  { type: 'array', items: refTo(schema) },
];

const tipModels = [{ name: 'tipped' }, { name: 'tip-amount' }];

@ApiTags('tips')
@Controller('v1/tips')
export class TipsController {
  constructor(private readonly predictions: PredictionsService) {}

  @Post('predict')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiOperation({
    summary: 'Will this trip be tipped, and how much?',
    description:
      "Asks the models `tipped` and `tip-amount`. It takes the same bodies as a model's `predict`, files too. One bare trip gives one answer, and any other body an array.",
  })
  // Files are only named: beside an array, they break the client that openapi-python-client generates.
  @ApiBodyTypes({
    'application/json': { schema: { anyOf: [...oneOrMany(tripSchema), refTo(predictBodySchema)] }, examples },
  })
  @ApiOkResponse({ schema: { anyOf: oneOrMany(tipSchema) } })
  @ApiProblems(404, 409, 422)
  async predictTip(
    @Query() query: TipQuery,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<unknown> {
    return asJsonResponse(
      await this.predictions.answer(tipModels, { route: 'tips', options: query }, body, caller),
    );
  }
}
