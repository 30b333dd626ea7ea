import { Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { input, QueryParams, requireJson } from '../http/inputs';
import { Route } from '../http/route';
import {
  exampleTrip,
  tipQuerySchema,
  tipSchema,
  tripSchema,
  type Tip,
  type TipQuery,
} from './predictions.dto';
import { TipsService } from './tips.service';

const examples = {
  'one trip': exampleTrip,
  'card and cash': [exampleTrip, { ...exampleTrip, payment_type: 'CSH' }],
};
const Trips = input(
  { body: { 'application/json': { schema: z.union([tripSchema, z.array(tripSchema)]), examples } } },
  requireJson,
);

@ApiTags('tips')
@Controller('v1/tips')
export class TipsController {
  constructor(private readonly tips: TipsService) {}

  @Post('predict')
  @Route({
    scope: 'predict',
    summary: 'Will this trip be tipped, and how much?',
    description:
      'Asks the models `tipped` and `tip-amount`. One trip gives one answer, and an array an array.',
    returns: z.union([tipSchema, z.array(tipSchema)]),
    errors: [404, 409],
    quiet: true,
    direct: true,
  })
  predictTip(@Trips trips: unknown, @QueryParams(tipQuerySchema) query: TipQuery): Promise<Tip | Tip[]> {
    return this.tips.predict(trips, query);
  }
}
