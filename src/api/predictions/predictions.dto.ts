import { ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { warningGroupSchema } from '../../model/warning-groups';
import { VersionChoice } from '../models/models.dto';
import { IsFlag, MayBeOmitted } from '../validation/decorators';
import { ReadOptionsDto } from '../validation/read-options.dto';

export const exampleTrip = {
  payment_type: 'CRD',
  vendor_id: 'VTS',
  rate_code: 1,
  pickup_datetime: '2013-12-06 18:20:00',
  passenger_count: 1,
  trip_time_in_secs: 600,
  trip_distance: 2.1,
  fare_amount: 10.5,
};

export class TipQuery extends ReadOptionsDto {
  @ApiPropertyOptional({ description: "Add each feature's Shapley contribution." })
  @MayBeOmitted()
  @IsFlag()
  explain?: boolean;
}

export class PredictQuery extends IntersectionType(VersionChoice, TipQuery) {}

const cell = z.union([z.number(), z.string(), z.boolean(), z.null()]);
const row = z.record(z.string(), cell).meta({ id: 'Row', description: 'Values by column name.' });
const rows = z.array(row);
const split = z
  .object({ columns: z.array(z.string()).optional(), data: z.array(z.array(cell)) })
  .meta({ id: 'SplitRows' });
const inputs = z.union([rows, z.array(z.array(cell)), z.record(z.string(), z.array(cell)), split]).meta({
  id: 'Inputs',
  description: "Rows, columns, or arrays of the model's features in order.",
});

/** For the document. A bare array is only named, since openapi-python-client cannot tell one from a file. */
export const predictBodySchema = z
  .union([
    z.object({ rows }),
    z.object({ dataframe_records: rows }),
    z.object({ instances: inputs }),
    z.object({ dataframe_split: split }),
    z.object({ inputs }),
    z.object({ input_data: inputs }),
    row,
  ])
  .meta({ id: 'PredictRequest', description: 'A bare array of rows is taken too.' });

const csv = `${Object.keys(exampleTrip).join()}\n${Object.values(exampleTrip).join()}\n`;
const file = { type: 'string', format: 'binary' };

/** The bodies other than JSON that give rows. */
export const fileBodies = {
  'text/csv': { schema: { type: 'string' }, examples: { 'one trip': { value: csv } } },
  'application/octet-stream': { schema: file },
  'multipart/form-data': { schema: { type: 'object', properties: { file }, required: ['file'] } },
};

const warningSchema = z
  .object({ row: z.int().optional(), field: z.string().optional(), message: z.string() })
  .meta({ id: 'Warning' });
const intervalSchema = z
  .array(z.number())
  .length(2)
  .optional()
  .describe('Low and high, if the version was trained with `interval`.');

const quantilesSchema = z
  .record(z.string(), z.number())
  .optional()
  .describe('By level, such as `"0.5"`, if the version was trained with `quantiles`.');

const explanationSchema = z
  .object({
    baseValue: z.number().optional(),
    contributions: z
      .record(z.string(), z.number())
      .optional()
      .describe(
        'With `baseValue` they add up to the prediction, to its logarithm under a log link, or to its log-odds for boosting and logistic regression. Among several classes, they add up to the score of the predicted one.',
      ),
    approximate: z
      .boolean()
      .optional()
      .describe(
        'True where the model has a network, whose contributions add up but only approximate Shapley values.',
      ),
  })
  .meta({ id: 'Explanation' });

const predictionId = z
  .string()
  .optional()
  .describe("While the prediction log is on: the row's own `prediction_id`, or a new one.");

export const predictResponseSchema = z
  .object({
    model: nameSchema,
    version: stampSchema,
    warnings: z.array(warningSchema),
    warningGroups: z
      .array(warningGroupSchema)
      .optional()
      .describe('All the warnings about rows, by field and cause. Absent if there are none.'),
    predictions: z.array(
      z
        .object({
          value: z.number().describe("The number, or the class's place among the version's classes."),
          probability: z
            .number()
            .optional()
            .describe('Of class 1, or of the predicted one among several classes.'),
          probabilities: z.record(z.string(), z.number()).optional().describe('Of each of several classes.'),
          label: z
            .string()
            .optional()
            .describe('The class as the training data spelled it, where that was not 0 and 1.'),
          interval: intervalSchema,
          quantiles: quantilesSchema,
          prediction_id: predictionId,
          ...explanationSchema.shape,
        })
        .meta({ id: 'Prediction' }),
    ),
  })
  .meta({ id: 'PredictResponse' });
export type PredictResponse = z.infer<typeof predictResponseSchema>;

export const invocationResponseSchema = z
  .object({
    predictions: z.array(z.union([z.number(), z.string(), z.boolean(), z.array(z.number())])),
    prediction_ids: z.array(z.string()).optional().describe('While the prediction log is on.'),
  })
  .meta({ id: 'InvocationResponse' });

const quantity = (description: string): z.ZodType =>
  z.union([z.number(), z.string(), z.null()]).optional().describe(description);

export const tripSchema = z
  .looseObject({
    payment_type: quantity('`CRD` or `CSH`; also 1 and 2, "credit card" and "cash".'),
    vendor_id: quantity('`CMT` or `VTS`; also 1 and 2.'),
    rate_code: quantity('1 is the standard rate, 2 is JFK.'),
    pickup_datetime: z
      .string()
      .nullable()
      .optional()
      .describe('New York wall time, unless it has an offset.'),
    passenger_count: quantity('Passengers.'),
    trip_time_in_secs: quantity('Seconds. `dropoff_datetime` can be sent in its place.'),
    trip_distance: quantity('Miles.'),
    fare_amount: quantity('Dollars, before tolls, surcharges and tip.'),
  })
  .meta({
    id: 'Trip',
    description: 'Every feature of the two models must be sent or derivable; null is a missing value.',
  });

export const tipSchema = z
  .object({
    tipped: z.boolean(),
    probability: z.number().describe('That the trip is tipped.'),
    tipAmount: z.number().describe('The expected tip in dollars, to the cent and never negative.'),
    interval: intervalSchema,
    quantiles: quantilesSchema,
    prediction_id: predictionId,
    warnings: z.array(warningSchema),
    versions: z.object({ tipped: stampSchema, 'tip-amount': stampSchema }),
    explanations: z
      .object({ tipped: explanationSchema, 'tip-amount': explanationSchema })
      .optional()
      .describe('With `?explain=true`: one for each model.'),
  })
  .meta({ id: 'Tip' });
export type Tip = z.infer<typeof tipSchema>;
