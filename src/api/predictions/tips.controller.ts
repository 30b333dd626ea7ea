import { Controller, HttpCode, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Requires } from '../access/requires.decorator';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo, type JsonSchema } from '../openapi/schemas';
import { exampleTrip, TipQuery, tipSchema, tripSchema, type Tip } from './predictions.dto';
import { TipsService } from './tips.service';

const examples = {
  'one trip': { value: exampleTrip },
  'card and cash': { value: [exampleTrip, { ...exampleTrip, payment_type: 'CSH' }] },
};

const oneOrMany = (schema: z.ZodType): JsonSchema => ({
  anyOf: [refTo(schema), { type: 'array', items: refTo(schema) }],
});

@ApiTags('tips')
@Controller('v1/tips')
export class TipsController {
  constructor(private readonly tips: TipsService) {}

  @Post('predict')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiOperation({
    summary: 'Will this trip be tipped, and how much?',
    description:
      'Asks the models `tipped` and `tip-amount`. One trip gives one answer, and an array an array.',
  })
  @ApiBodyTypes({ 'application/json': { schema: oneOrMany(tripSchema), examples } })
  @ApiOkResponse({ schema: oneOrMany(tipSchema) })
  @ApiProblems(404, 409)
  async predictTip(@Query() query: TipQuery, @UnreadBody() body: RequestBody): Promise<Tip | Tip[]> {
    return this.tips.predict(await body.json(), query);
  }
}
