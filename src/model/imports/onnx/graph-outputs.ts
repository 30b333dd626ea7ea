import { InvalidInput, quote, quoteAll, Unprocessable } from '../../../common/errors';
import { MAX_CLASSES } from '../../../ml/task';
import type { Graph } from '../../graphs/graph';
import { areProbabilities } from '../../graph-scorer';
import { constantList, listAttribute, type OnnxFile, type OnnxNode } from '../../graphs/onnx-file';
import { needsOption, queryOption } from '../../import-options';

export interface GraphOutput {
  name: string;
  /** The value that holds it, which for a ZipMap is what goes into that. */
  tensor: string;
  /** The classes, if the graph lists them for this output. */
  labels?: string[];
  textLabels?: boolean;
  /** Whether it is one of the classes, and not their scores. */
  isLabel?: boolean;
  /** The operator that computes it. */
  operator?: string;
}

const keepsValues = ['Identity', 'Cast', 'Reshape', 'Squeeze', 'Flatten', 'Normalizer'];

function labelsOf(node: OnnxNode): Pick<GraphOutput, 'labels' | 'textLabels'> {
  const texts = listAttribute(node, 'classlabels_strings');
  const labels = texts.length > 0 ? texts : listAttribute(node, 'classlabels_int64s', 'classlabels_ints');
  return labels.length > 0 ? { labels, textLabels: texts.length > 0 } : {};
}

export function describeOutputs(file: OnnxFile): GraphOutput[] {
  const producers = new Map(file.nodes.flatMap((node) => node.outputs.map((name) => [name, node] as const)));
  function origin(name: string): [string, OnnxNode | undefined] {
    let node = producers.get(name);
    for (let step = 0; node && keepsValues.includes(node.operator) && step < producers.size; step++)
      node = producers.get((name = node.inputs[0]));
    return [name, node];
  }
  return file.outputs.map((name): GraphOutput => {
    const [source, node] = origin(name);
    if (!node) return { name, tensor: name };
    const { operator, inputs, outputs } = node;
    if (operator === 'ZipMap') return { name, tensor: inputs[0], ...labelsOf(node) };
    if (operator.endsWith('Classifier'))
      return { name, tensor: name, isLabel: source === outputs[0], ...labelsOf(node) };
    // skl2onnx looks the likeliest class up in a constant.
    const labels = operator === 'ArrayFeatureExtractor' ? constantList(file, inputs[0]) : undefined;
    return { name, tensor: name, operator, labels, isLabel: labels !== undefined || operator === 'ArgMax' };
  });
}

/** A classifier has a label and its scores. Any other choice among several is the request's. */
export function chooseOutput(
  outputs: GraphOutput[],
  wanted: string | undefined,
): { output: GraphOutput; label?: GraphOutput } {
  const names = quoteAll(outputs.map(({ name }) => name));
  const [labels, others] = [true, false].map((kind) =>
    outputs.filter(({ isLabel = false }) => isLabel === kind),
  );
  const only =
    outputs.length === 1 ? outputs[0] : labels.length === 1 && others.length === 1 ? others[0] : undefined;
  const output = wanted === undefined ? only : outputs.find(({ name }) => name === wanted);
  if (output) return { output, label: output.isLabel || labels.length !== 1 ? undefined : labels[0] };
  if (wanted !== undefined)
    throw InvalidInput.about('output', `The ONNX model has no output ${quote(wanted)}. It has ${names}.`);
  throw needsOption(
    'output',
    `The ONNX model has the outputs ${names || 'none'}. Name the one to serve with ${queryOption('output')}.`,
  );
}

export type OutputReading = Pick<Graph, 'outputKind' | 'labels' | 'label'> & { textLabels?: boolean };

const codes = (count: number): string[] => Array.from({ length: count }, (_, k) => String(k));

/** What an output means, by the graph, by `probed` values of it, and by the number of the request's `classes`. */
export function readOutput(
  { output, label }: ReturnType<typeof chooseOutput>,
  probed: (number | string)[][],
  classCount: number | undefined,
): OutputReading {
  const [name, width] = [quote(output.name), probed[0].length];
  const own = output.labels ?? (label?.labels?.length === Math.max(2, width) ? label.labels : undefined);
  if (Math.max(width, own?.length ?? 0) > MAX_CLASSES)
    throw new Unprocessable(`The ONNX model's ${name} has more than ${MAX_CLASSES} columns or classes.`);
  const textLabels = output.textLabels ?? label?.textLabels;
  if (output.isLabel || typeof probed[0][0] === 'string') {
    const labels = own ?? (classCount === undefined ? undefined : codes(classCount));
    if (labels) return { outputKind: 'label', labels, textLabels };
    throw needsOption(
      'classes',
      `The ONNX model's ${name} gives classes that it does not list. Name them in the order of their codes, with ${queryOption('classes')}.`,
    );
  }
  if (width === 1 && !own && classCount === undefined) return { outputKind: 'value' };
  const finite = (probed as number[][]).filter((values) => values.every(Number.isFinite));
  if (finite.every(areProbabilities)) {
    const labels = own ?? codes(Math.max(2, width));
    return {
      outputKind: 'probabilities',
      labels,
      textLabels,
      label: label && (own || !label.labels) ? label.tensor : undefined,
    };
  }
  throw needsOption(
    'output',
    label
      ? `The ONNX model's ${name} holds scores that are not probabilities. Serve its classes alone with ${queryOption('output')}${label.name}, or calibrate it.`
      : `The ONNX model's ${name} has ${width} values for a row, which are not probabilities of classes. tipjar serves one target: export one value, or end a classifier with a softmax or a sigmoid.`,
  );
}
