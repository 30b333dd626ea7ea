import { InvalidInput, quote, quoteAll, Unprocessable } from '../../../common/errors';
import { identifier } from '../../../data/tables/sql';
import type { Model } from '../../../model/model';
import type { ModelFile } from '../../../model/model-file';
import { partialDependence, type PartialDependence } from '../../../model/partial-dependence';
import { bindNames, objectRows, type Row } from '../../../model/row-source';
import type { Axis, Chart } from '../charts/chart';
import { counted, withUnit } from '../charts/labels';
import type { PlottedDataset, Select } from '../datasets/dataset-plot';
import type { GraphLimits } from '../../../model/graphs/graph-runner';

const SAMPLE_ROWS = 500;
const MAX_BARS = 15;

export interface DependenceChoice {
  feature: string;
  /** Among several classes. By default the one whose probability moves most. */
  class?: string;
}

function chooseOutput(
  { task, classes = [] }: ModelFile,
  { means }: PartialDependence,
  wanted?: string,
): number {
  if (wanted === undefined) {
    const ranges = means.map((line) => Math.max(...line) - Math.min(...line));
    return ranges.indexOf(Math.max(...ranges));
  }
  if (task !== 'multiclass')
    throw InvalidInput.about('class', '"class" is for a multi-class version. Leave it out.');
  if (classes.includes(wanted)) return classes.indexOf(wanted);
  throw InvalidInput.about(
    'class',
    `There is no class ${quote(wanted)}. Choose from ${quoteAll(classes, 20)}.`,
  );
}

function outputAxis({ task, target, classes, recipe }: ModelFile, output: number): Axis {
  if (task === 'regression') return { label: `Mean predicted ${withUnit(target, recipe)}` };
  const name = classes?.[task === 'binary' ? 1 : output] ?? '1';
  return { label: `Mean chance that ${target} is ${name}`, percent: true };
}

async function sampleRows(model: Model, { columns }: PlottedDataset, select: Select): Promise<Row[]> {
  const names = bindNames(
    model.decoder,
    columns.map(({ name }) => name),
  ).filter((name) => name !== undefined);
  return select<Row>(`
    select ${names.map(identifier).join(', ')} from data
    using sample reservoir(${SAMPLE_ROWS} rows) repeatable (1)`);
}

export async function dependenceChart(
  model: Model,
  dataset: PlottedDataset,
  choice: DependenceChoice,
  select: Select,
  limits: GraphLimits,
): Promise<Chart> {
  const { file } = model;
  const index = file.features.findIndex(({ name }) => name === choice.feature);
  const feature = file.features[index];
  const dependence = await partialDependence(
    model,
    objectRows(await sampleRows(model, dataset, select)),
    index,
    limits,
  );
  const { rows, grid, means } = dependence;
  if (grid.length === 0)
    throw new Unprocessable(
      `The sampled rows have no value for ${quote(feature.name)}. Name another dataset with ?dataset=.`,
    );
  const output = chooseOutput(file, dependence, choice.class);
  const frame = {
    title: `Partial dependence on ${feature.name}`,
    subtitle: `Averaged over ${counted(rows, 'row')}`,
  };
  const [inputs, outputs] = [{ label: withUnit(feature.name, file.recipe) }, outputAxis(file, output)];
  if (feature.kind === 'category') {
    const bars = grid
      .slice(0, MAX_BARS)
      .map((code, i) => ({ label: feature.levels[code], value: means[output][i] }));
    return { kind: 'bars', ...frame, horizontal: true, x: outputs, y: inputs, bars };
  }
  const time = feature.format === 'datetime' || undefined;
  const points = grid.map((value, i) => ({ x: time ? 1000 * value : value, y: means[output][i] }));
  return {
    kind: 'xy',
    ...frame,
    x: { ...inputs, time },
    y: outputs,
    series: [{ name: outputs.label, mark: 'line', points }],
  };
}
