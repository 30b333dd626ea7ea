import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  ArrayMinSize,
  ArrayUnique,
  IsArray,
  IsIn,
  IsInt,
  isISO8601,
  IsNumber,
  IsOptional,
  IsPositive,
  IsString,
  Length,
  Matches,
  Max,
  Min,
} from 'class-validator';
import { z } from 'zod';
import { DEFAULT_SPLIT, type Training, type TrainingRequest } from '../../jobs/training/training-request';
import { MAX_EXPRESSION_LENGTH } from '../../ml/expressions/parse';
import { directions } from '../../ml/frame';
import { thresholdMetrics } from '../../ml/metrics/threshold';
import { durationPattern } from '../../ml/series/duration';
import { searchSchema, type Search } from '../../ml/search/spec';
import { DEFAULT_TWEEDIE_POWER, regressionLosses, taskNames } from '../../ml/task';
import { promotionRules } from '../../registry/models/alias-book';
import { paramsSchema } from '../../registry/models/version';
import { above, below, propertyOf } from '../openapi/schemas';
import { Transform } from 'class-transformer';
import { IsName, IsNested, MatchesSchema, MayBeOmitted, Satisfies } from '../validation/decorators';

const MAX_NAME_LENGTH = 1000;
const MAX_SEED = 2 ** 31 - 1;
const columnName = { type: 'string', minLength: 1, maxLength: MAX_NAME_LENGTH } as const;
const classWeightsSchema = z.union([
  z.literal('balanced'),
  z.record(z.string(), z.number().min(1e-9).max(1e9)),
]);

const MAX_DERIVED = 100;
const MAX_QUANTILES = 20;
const deriveSchema = z
  .record(z.string().trim().min(1).max(MAX_NAME_LENGTH), z.string().max(MAX_EXPRESSION_LENGTH))
  .refine((formulas) => Object.keys(formulas).length <= MAX_DERIVED, `takes at most ${MAX_DERIVED} formulas`);

const IsColumnName = (): PropertyDecorator => applyDecorators(IsString(), Length(1, MAX_NAME_LENGTH));

const AreColumnNames = (): PropertyDecorator =>
  applyDecorators(IsArray(), IsString({ each: true }), Length(1, MAX_NAME_LENGTH, { each: true }));

const IsBelowOne = (): PropertyDecorator => Satisfies((value: number) => value < 1, 'must be less than 1');

@ApiSchema({ name: 'SplitRequest' })
export class SplitDto {
  @ApiPropertyOptional({
    description: 'Rows kept for the test; 0 tests nothing. By default 0.25.',
    minimum: 0,
    ...below(1),
  })
  @MayBeOmitted()
  @IsBelowOne()
  @Min(0)
  @IsNumber()
  testFraction?: number;

  @ApiPropertyOptional({
    description: 'Rows to use at all.',
    ...above(0),
    maximum: 1,
    default: DEFAULT_SPLIT.sampleFraction,
  })
  @MayBeOmitted()
  @Max(1)
  @IsPositive()
  @IsNumber()
  sampleFraction?: number;

  @ApiPropertyOptional({ type: 'integer', minimum: 0, maximum: MAX_SEED, default: DEFAULT_SPLIT.seed })
  @MayBeOmitted()
  @Max(MAX_SEED)
  @Min(0)
  @IsInt()
  seed?: number;

  @ApiPropertyOptional({ description: 'Split by this number or time, in place of at random.', ...columnName })
  @MayBeOmitted()
  @IsColumnName()
  column?: string;

  @ApiPropertyOptional({
    description: 'Rows whose `column` is at least this are the test rows.',
    anyOf: [{ type: 'number' }, { type: 'string', format: 'date' }],
  })
  @MayBeOmitted()
  @Satisfies(
    (value) =>
      typeof value === 'number' ||
      (typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value) && isISO8601(value, { strict: true })),
    'must be a number, or a date such as 2013-12-01',
  )
  testFrom?: number | string;

  @ApiPropertyOptional({
    description: 'Rows with the same value in this column stay on one side of the split.',
    ...columnName,
  })
  @MayBeOmitted()
  @IsColumnName()
  groupBy?: string;
}

/** A rule that joins fields of the split. */
const SplitRule = (holds: (split: SplitDto) => boolean, message: string): PropertyDecorator =>
  Satisfies((split: unknown) => !(split instanceof SplitDto) || holds(split), message);

@ApiSchema({ name: 'Training' })
export class TrainingDto implements TrainingRequest {
  @IsName({ description: 'The model that gets a new version.' })
  model!: string;

  @IsName()
  dataset!: string;

  @ApiProperty({ description: 'A number, or a column of classes.', ...columnName })
  @IsColumnName()
  target!: string;

  @ApiPropertyOptional({
    description: 'By default binary for two values, multiclass for text with more, and otherwise regression.',
    type: String,
    enum: taskNames,
  })
  @MayBeOmitted()
  @IsIn(taskNames)
  task?: Training['task'];

  @ApiPropertyOptional({
    description: 'The value that counts as 1. By default the one that reads as yes, else the later in order.',
  })
  @MayBeOmitted()
  @Transform(({ value }: { value: unknown }) =>
    typeof value === 'number' || typeof value === 'boolean' ? String(value) : value,
  )
  @IsString()
  positiveClass?: string;

  @ApiPropertyOptional({ description: 'One of `GET /v1/algorithms`. By default `gradient-boosting`.' })
  @MayBeOmitted()
  @IsString()
  algorithm?: string;

  @ApiPropertyOptional({
    description: "With Spark ML's names and meanings. With none, boosting chooses its own.",
    type: 'object',
    additionalProperties: { anyOf: [{ type: 'number' }, { type: 'string' }, { type: 'boolean' }] },
  })
  @MayBeOmitted()
  @MatchesSchema(paramsSchema)
  params?: Training['params'];

  @ApiPropertyOptional({
    description: "By default the recipe's, as far as the dataset has them.",
    type: 'array',
    items: columnName,
    minItems: 1,
  })
  @MayBeOmitted()
  @ArrayMinSize(1)
  @AreColumnNames()
  features?: string[];

  @ApiPropertyOptional({
    description: 'In place of `features`: the default ones, less these.',
    type: 'array',
    items: columnName,
  })
  @MayBeOmitted()
  @AreColumnNames()
  exclude?: string[];

  @ApiPropertyOptional({
    description:
      "Further features by name, which the model computes from a row's own columns, such as `fare_amount / trip_distance`.",
    type: 'object',
    additionalProperties: { type: 'string', maxLength: MAX_EXPRESSION_LENGTH },
    maxProperties: MAX_DERIVED,
  })
  @MayBeOmitted()
  @MatchesSchema(deriveSchema)
  derive?: Record<string, string>;

  @ApiPropertyOptional({
    description: 'What a regression minimises. By default `squared`.',
    type: String,
    enum: regressionLosses,
  })
  @MayBeOmitted()
  @IsIn(regressionLosses)
  loss?: Training['loss'];

  @ApiPropertyOptional({
    description: `For the loss \`tweedie\`. By default ${DEFAULT_TWEEDIE_POWER}.`,
    ...above(1),
    ...below(2),
  })
  @MayBeOmitted()
  @Satisfies(
    (power: number) => power > 1 && power < 2,
    'must be between 1 and 2. The loss "poisson" has the power 1, and "gamma" 2',
  )
  @IsNumber()
  tweediePower?: number;

  @ApiPropertyOptional({
    description: 'With a loss that has a log link: the prediction is this column times a rate.',
    ...columnName,
  })
  @MayBeOmitted()
  @IsColumnName()
  exposure?: string;

  @ApiPropertyOptional({
    description: 'Also predict the quantiles of these levels, each above 0 and below 1.',
    type: 'array',
    items: { type: 'number', ...above(0), ...below(1) },
    minItems: 1,
    maxItems: MAX_QUANTILES,
    uniqueItems: true,
  })
  @MayBeOmitted()
  @ArrayUnique({ message: 'must not repeat a level' })
  @Satisfies(
    (levels) => Array.isArray(levels) && levels.every((level) => level > 0 && level < 1),
    'must all be above 0 and below 1',
  )
  @IsNumber({}, { each: true })
  @ArrayMaxSize(MAX_QUANTILES)
  @ArrayMinSize(1)
  @IsArray()
  quantiles?: number[];

  @ApiPropertyOptional({
    description: 'The features with which the prediction may only rise, or only fall.',
    type: 'object',
    additionalProperties: { type: 'string', enum: [...directions] },
  })
  @MayBeOmitted()
  @MatchesSchema(z.record(z.string(), z.enum(directions)))
  monotone?: Training['monotone'];

  @ApiPropertyOptional({
    description: 'No prediction is below it. By default 0 if no training target is negative; null for none.',
    anyOf: [{ type: 'number' }, { type: 'null' }],
  })
  @IsOptional()
  @IsNumber()
  floor?: number | null;

  @ApiPropertyOptional({
    description: 'The model is for rows that are later in this column. The test rows are then the latest.',
    ...columnName,
  })
  @MayBeOmitted()
  @IsColumnName()
  time?: string;

  @ApiPropertyOptional({
    description: 'With `time`: the columns that name one series. Empty if all the rows are one.',
    type: 'array',
    items: columnName,
  })
  @MayBeOmitted()
  @AreColumnNames()
  series?: string[];

  @ApiPropertyOptional({
    description:
      'With `time`: how far ahead the model will be asked, as an ISO 8601 duration such as `P28D`.',
  })
  @MayBeOmitted()
  @Matches(durationPattern, { message: 'must be an ISO 8601 duration above 0, such as P28D, P6M or PT12H' })
  horizon?: string;

  @ApiPropertyOptional({
    description: 'Number columns to treat as categories.',
    type: 'array',
    items: columnName,
  })
  @MayBeOmitted()
  @AreColumnNames()
  categorical?: string[];

  @ApiPropertyOptional()
  @MayBeOmitted()
  @SplitRule(
    ({ column, testFraction }) => column === undefined || testFraction === undefined,
    'takes "column" or "testFraction", not both',
  )
  @SplitRule(
    ({ column, testFrom }) => (column === undefined) === (testFrom === undefined),
    'needs both "column" and "testFrom", or neither',
  )
  @SplitRule(
    ({ column, groupBy }) => column === undefined || groupBy === undefined,
    'takes "column" or "groupBy", not both',
  )
  @IsNested(() => SplitDto)
  split?: SplitDto;

  @ApiPropertyOptional({
    description: 'Also calibrate a prediction interval of this coverage.',
    ...above(0),
    ...below(1),
  })
  @MayBeOmitted()
  @IsBelowOne()
  @IsPositive()
  @IsNumber()
  interval?: number;

  @ApiPropertyOptional({
    description: 'A probability above it is class 1. By default 0.5.',
    minimum: 0,
    maximum: 1,
  })
  @MayBeOmitted()
  @Max(1)
  @Min(0)
  @IsNumber()
  threshold?: number;

  @ApiPropertyOptional({
    description: 'In place of `threshold`: choose the one that is best for this metric, on validation rows.',
    type: String,
    enum: thresholdMetrics,
  })
  @MayBeOmitted()
  @IsIn(thresholdMetrics)
  thresholdMetric?: Training['thresholdMetric'];

  @ApiPropertyOptional({
    description: 'A column that says how much each training row counts.',
    ...columnName,
  })
  @MayBeOmitted()
  @IsColumnName()
  weight?: string;

  @ApiPropertyOptional({
    description:
      'How much the rows of each class count; 1 for a class that is not named. `balanced` gives each class the same total.',
    anyOf: [
      { type: 'string', enum: ['balanced'] },
      { type: 'object', additionalProperties: { type: 'number', minimum: 1e-9, maximum: 1e9 } },
    ],
  })
  @MayBeOmitted()
  @MatchesSchema(classWeightsSchema)
  classWeights?: Training['classWeights'];

  @ApiProperty(propertyOf(searchSchema))
  @MayBeOmitted()
  @MatchesSchema(searchSchema)
  search?: Search;

  @ApiPropertyOptional({
    description:
      'Whether to become `champion`: `if-better` compares with the present one on the same test rows.',
    type: String,
    enum: promotionRules,
    default: 'never',
  })
  @MayBeOmitted()
  @IsIn(promotionRules)
  promote?: Training['promote'];
}
