import type { StoredVersion } from '../../registry/models/version';
import type { JsonSchema } from '../openapi/schemas';
import type { TypicalRow } from './typical-row';

type Input = StoredVersion['inputs'][number];

const formats = { datetime: 'A date and time, such as `2024-03-31 18:20:00`.', text: 'Any text.' };
const ref = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });
const object = (properties: Record<string, JsonSchema>, required: string[]): JsonSchema => ({
  type: 'object',
  properties,
  required,
});
const list = (items: JsonSchema): JsonSchema => ({ type: 'array', items });
const [number, text] = [{ type: 'number' }, { type: 'string' }];

/** Null is a missing value. Levels are listed where the version knows them all. */
function inputSchema({ kind, format, levels, levelCount, derivedFrom }: Input): JsonSchema {
  const isListed = !format && levels !== undefined && levels.length === levelCount;
  const description = [
    format && formats[format],
    !format && levels && !isListed && `One of ${levelCount} levels.`,
    derivedFrom && `It can be left out if ${derivedFrom.map((name) => `\`${name}\``).join(' and ')} is sent.`,
  ].filter(Boolean);
  return {
    type: [kind === 'number' && !format ? 'number' : 'string', 'null'],
    enum: isListed ? [...levels, null] : undefined,
    description: description.join(' ') || undefined,
  };
}

function rowSchema({ inputs }: StoredVersion, sources: Input[]): JsonSchema {
  return object(
    Object.fromEntries([...inputs, ...sources].map((input) => [input.name, inputSchema(input)])),
    inputs.filter(({ optional, derivedFrom }) => !optional && !derivedFrom).map(({ name }) => name),
  );
}

function predictionSchema({ task, classes, interval, quantiles }: StoredVersion): JsonSchema {
  const always = {
    value:
      task === 'regression'
        ? number
        : { type: 'integer', description: "The class's place among the classes." },
    ...(task !== 'regression' && { probability: number }),
    ...(classes && { label: { ...text, enum: classes } }),
    ...(classes &&
      task === 'multiclass' && {
        probabilities: object(Object.fromEntries(classes.map((name) => [name, number])), classes),
      }),
    ...(interval !== undefined && { interval: { ...list(number), minItems: 2, maxItems: 2 } }),
    ...(quantiles && {
      quantiles: object(Object.fromEntries(quantiles.map((level) => [level, number])), quantiles.map(String)),
    }),
  };
  const contributions = { type: 'object', additionalProperties: number };
  return object(
    { ...always, baseValue: number, contributions, approximate: { type: 'boolean' }, prediction_id: text },
    Object.keys(always),
  );
}

/** `sources` are the columns from which the version's recipe derives some of its inputs. */
export function modelSchemas(version: StoredVersion, sources: Input[]): Record<string, JsonSchema> {
  const answer = {
    model: text,
    version: text,
    warnings: list(ref('Warning')),
    predictions: list(ref('Prediction')),
  };
  return {
    Row: rowSchema(version, sources),
    PredictRequest: object({ rows: list(ref('Row')) }, ['rows']),
    Prediction: predictionSchema(version),
    Warning: object({ row: { type: 'integer' }, field: text, message: text }, ['message']),
    PredictResponse: object(answer, Object.keys(answer)),
    Problem: object({ title: text, status: { type: 'integer' }, detail: text }, [
      'title',
      'status',
      'detail',
    ]),
  };
}

/** With `pinnedRef`, the operation asks for that ref by default. */
export function predictOperation(example: TypicalRow, pinnedRef?: string): object {
  return {
    operationId: 'predict',
    summary: 'Predict for rows',
    security: [{ bearer: [] }, {}],
    parameters: [
      {
        name: 'version',
        in: 'query',
        description: 'A version, an alias or `latest`.',
        required: pinnedRef !== undefined,
        schema: { ...text, default: pinnedRef },
      },
      {
        name: 'explain',
        in: 'query',
        description: "Add each feature's Shapley contribution.",
        schema: { type: 'boolean' },
      },
    ],
    requestBody: {
      required: true,
      content: { 'application/json': { schema: ref('PredictRequest'), example: { rows: [example] } } },
    },
    responses: {
      200: {
        description: 'One prediction for each row, in order.',
        content: { 'application/json': { schema: ref('PredictResponse') } },
      },
      '4XX': {
        description: 'The cause, and what to do.',
        content: { 'application/problem+json': { schema: ref('Problem') } },
      },
    },
  };
}
