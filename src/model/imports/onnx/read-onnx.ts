import { quote, quoteAll, Unprocessable } from '../../../common/errors';
import type { Limits } from '../../../common/settings';
import { runInSlices } from '../../../common/time-slices';
import type { Task } from '../../../ml/task';
import {
  featureTypes,
  type Graph,
  type GraphRow,
  joinPieces,
  type RowOutputs,
  toPieces,
} from '../../graphs/graph';
import { GraphRunner } from '../../graphs/graph-runner';
import { readOnnxFile } from '../../graphs/onnx-file';
import { queryOption } from '../../import-options';
import type { ImportOptions } from '../../imported-model';
import { type GraphColumn, probeRows, readInputs } from './graph-inputs';
import { chooseOutput, describeOutputs, readOutput } from './graph-outputs';
import { type OwnExport, ownOutputs, readOwnExport } from './own-export';

/** An ONNX model that is known to run. It still lacks the names that the request and a dataset may give it. */
export interface OnnxModel {
  graph: Omit<Graph, 'strings'>;
  inputs: GraphColumn[];
  task: Task;
  classes?: string[];
  textClasses?: boolean;
  producer: string;
  own?: OwnExport;
  warnings: string[];
}

function isSame(first: RowOutputs, second: RowOutputs): boolean {
  if (typeof first === 'string' || typeof second === 'string') return typeof first === typeof second;
  return (
    first[0].length === second[0].length &&
    first[0].every((value, k) => {
      const other = second[0][k];
      return (
        Object.is(value, other) ||
        Math.abs(Number(value) - Number(other)) <= 1e-5 * Math.max(1, Math.abs(Number(value)))
      );
    })
  );
}

/** Gives the output's values for the rows that could be scored, and whether a row's depend on the rows beside it. */
async function probe(
  graph: Pick<Graph, 'onnx' | 'inputs'>,
  output: string,
  rows: GraphRow[],
  limits: Limits,
) {
  const runner = new GraphRunner(graph, [output], limits);
  try {
    const alone: RowOutputs[] = [];
    for (const row of rows) alone.push(...(await runner.run([row])));
    const values = alone.flatMap((each) => (typeof each === 'string' ? [] : each));
    if (values.length === 0)
      throw new Unprocessable(`ONNX Runtime cannot run the model on made-up rows: ${String(alone[0])}.`);
    const together = await runner.run(rows);
    return { values, mixesRows: alone.some((each, row) => !isSame(each, together[row])) };
  } finally {
    runner.close();
  }
}

/** For a graph that comes inside a model's JSON. */
export async function requireRunnable(graph: Graph, limits: Limits): Promise<void> {
  const file = readOnnxFile(await runInSlices(joinPieces(graph.onnx)));
  const { columns } = readInputs(file, featureTypes(graph).length, limits.columns);
  await probe(graph, graph.output, probeRows(columns), limits);
}

/** Reads an ONNX file, and runs it in a process of its own to see what it gives. */
export async function readOnnx(bytes: Buffer, options: ImportOptions, limits: Limits): Promise<OnnxModel> {
  const file = readOnnxFile(bytes);
  const { inputs, columns } = readInputs(file, options.features?.length, limits.columns);
  const own = readOwnExport(file);
  const named = own && ownOutputs(file, own);
  const outputs = describeOutputs(file).map((each) =>
    each.name === named?.label ? { ...each, isLabel: true } : each,
  );
  const chosen = chooseOutput(outputs, options.output ?? named?.output);
  const { name, tensor, operator } = chosen.output;
  const onnx = toPieces(bytes);
  const { values, mixesRows } = await probe({ onnx, inputs }, tensor, probeRows(columns), limits);
  const ownCount = own && own.task !== 'regression' ? (own.classes?.length ?? 2) : undefined;
  const { textLabels, ...reading } = readOutput(chosen, values, options.classes?.length ?? ownCount);
  const { outputKind, labels } = reading;
  const left = outputs.filter((each) => each !== chosen.output && !each.isLabel).map((each) => each.name);
  const warnings = [
    own?.task === 'regression' &&
      left.length > 0 &&
      `Only ${quote(name)} is served, and not ${quoteAll(left)}. To keep them all, import the model's JSON export.`,
    outputKind === 'value' &&
      operator === 'Sigmoid' &&
      `${quote(name)} is served as a number. If it is the probability of the second of two classes, name them with ${queryOption('classes')}.`,
    mixesRows &&
      "The graph's answer for a row depends on the rows beside it, so it is given one row at a time.",
  ];
  return {
    graph: {
      onnx,
      inputs,
      output: tensor,
      ...reading,
      rowByRow: mixesRows || file.inputs.some(({ shape }) => shape[0] === 1) || undefined,
    },
    inputs: columns,
    task: !labels ? 'regression' : labels.length > 2 || own?.task === 'multiclass' ? 'multiclass' : 'binary',
    classes: own?.classes ?? labels,
    textClasses: textLabels,
    producer: file.producer,
    own,
    warnings: warnings.filter((warning) => warning !== false),
  };
}

/** MLflow's signature names the columns of a graph that takes one matrix. */
export function withSignature(
  onnx: OnnxModel,
  columns: { name?: string | number | null; type: string }[],
  warnings: string[],
): OnnxModel {
  const names = columns.flatMap(({ name, type }) =>
    typeof name === 'string' && type !== 'tensor' ? name : [],
  );
  const fits = onnx.graph.inputs.length === 1 && names.length === onnx.inputs.length;
  return {
    ...onnx,
    inputs: fits ? onnx.inputs.map((column, i) => ({ ...column, name: names[i] })) : onnx.inputs,
    warnings: [...onnx.warnings, ...warnings],
  };
}
