import { parseRowsJson, tooManyRows } from '../../common/json';
import { withCategoryCodes } from '../../model/category-codes';
import { invocationAnswers, invocationRows } from '../../model/invocations';
import { jsonRows } from '../../model/json-rows';
import type { Warning } from '../../model/notes';
import { ID_COLUMN } from '../../model/prediction-log';
import type { OutputData } from '../../model/protocol/binary-tensors';
import { readRows } from '../../model/protocol/decode-request';
import { chooseOutputs, encodeResponse } from '../../model/protocol/encode-response';
import { mlserverOutputsOf, outputsOf } from '../../model/protocol/model-tensors';
import { withReadOptions } from '../../model/row-options';
import type { RowSource } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import { versionsOfServing, type Serving } from '../models/serving';
import { readFileRows, withIdColumn } from './file-rows';
import { readInferenceBody } from './inference-body';
import type { PredictResponse } from './predictions.dto';
import type { Answer, Environment, RowsRequest } from './request';
import { admitRows, scoreRows } from './score-rows';
import { isTripColumn, predictTips } from './tips';

type Respond = (
  rows: RowSource,
  servings: Serving[],
  request: RowsRequest,
  environment: Environment,
) => Promise<unknown>;

async function predict(
  rows: RowSource,
  servings: Serving[],
  { options }: RowsRequest,
  environment: Environment,
): Promise<PredictResponse> {
  const admitted = admitRows(rows, servings, environment, options.explain);
  const { version, scores, warnings, warningGroups, record } = await scoreRows(
    servings[0],
    admitted,
    environment,
  );
  record();
  const predictions: PredictResponse['predictions'] = [];
  for (let row = 0; row < rows.length; row++) {
    predictions.push(version.model.predictionAt(scores, row));
    if (admitted.ids) predictions[row].prediction_id = admitted.ids[row];
  }
  return {
    model: version.manifest.model,
    version: version.manifest.version,
    warnings,
    warningGroups,
    predictions,
  };
}

const invoke: Respond = async (rows, servings, _request, environment) => {
  const admitted = admitRows(withCategoryCodes(rows), servings, environment);
  const { version, scores, record } = await scoreRows(servings[0], admitted, environment);
  record();
  return { predictions: invocationAnswers(version.model, scores), prediction_ids: admitted.ids };
};

const jsonRoutes = {
  predict: { read: (json: unknown) => jsonRows(json), respond: predict },
  tips: { read: (json: unknown) => jsonRows(json, isTripColumn), respond: predictTips },
  invocations: { read: invocationRows, respond: invoke },
};

const toLine = ({ row, message }: Warning): string =>
  row === undefined ? message : `Row ${row}: ${message}`;

async function infer(
  body: Buffer,
  request: RowsRequest,
  servings: Serving[],
  environment: Environment,
): Promise<Answer> {
  const { limits } = environment;
  const { request: tensors, binary } = await readInferenceBody(body, request, limits);
  if (tensors.inputs.some(({ shape }) => shape[0] > limits.rows)) throw tooManyRows(limits);
  const admitted = admitRows(withCategoryCodes(readRows(tensors, binary)), servings, environment);
  const { version, scores, warnings, record } = await scoreRows(servings[0], admitted, environment);
  const { ids } = admitted;
  const offered = [
    ...outputsOf(version.model),
    ...(ids ? [{ name: ID_COLUMN, datatype: 'BYTES' as const, width: undefined, read: () => ids }] : []),
  ];
  const outputs = chooseOutputs(tensors, offered, tensors.outputs ? mlserverOutputsOf(version.model) : []);
  record();
  return encodeResponse(
    {
      model_name: version.manifest.model,
      model_version: version.manifest.version,
      id: tensors.id ?? undefined,
      parameters: warnings.length > 0 ? { warnings: warnings.map(toLine).join('\n') } : undefined,
    },
    outputs.map(({ name, binary, datatype, width, read }) => ({
      name,
      width,
      binary,
      ...({ datatype, data: read(scores) } as OutputData),
    })),
  );
}

/** From a request's bytes to its answer. */
export async function answerRequest(
  body: Buffer,
  request: RowsRequest,
  servings: Serving[],
  environment: Environment,
): Promise<Answer> {
  if (request.route === 'infer') return infer(body, request, servings, environment);
  const { read, respond } = jsonRoutes[request.route];
  const answer = async (rows: RowSource): Promise<Answer> => ({
    json: await respond(rows, servings, request, environment),
  });
  if (request.isJson)
    return answer(withReadOptions(read(parseRowsJson(body, environment.limits)), request.options));
  const wanted = columnsWantedBy(...servings.flatMap(versionsOfServing).map(({ model }) => model));
  return readFileRows(body, request, environment.log ? withIdColumn(wanted) : wanted, environment).then(
    answer,
  );
}
