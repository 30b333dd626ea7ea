import { seriesOf } from '../../ml/features/encodings';
import type { ModelVersion } from '../../registry/models/version';
import { describeColumns } from './describe-columns';
import type { FittedModel } from './fit-model';
import { firstTime, lastTime } from './latest-rows';
import { effectiveSplit, testSetOf } from './split-rows';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';

type Lineage = Pick<
  ModelVersion,
  'model' | 'dataset' | 'split' | 'time' | 'request' | 'weight' | 'classWeights' | 'columns'
>;

function describeTime(
  { time }: TrainingPlan,
  { labelled: { times }, test }: TrainingData,
  kept: FittedModel,
): Lineage['time'] {
  if (!time || !times) return undefined;
  const shown = (value: number) =>
    time.isDatetime ? new Date(1000 * value).toISOString().replace(/(T00:00:00)?\.\d+Z$/, '') : value;
  return {
    column: time.column,
    horizon: time.horizon,
    series: seriesOf(kept.file) && time.series,
    trainedUntil: shown(lastTime(times, kept.data.training)),
    testFrom: test.length > 0 ? shown(firstTime(times, test)) : undefined,
  };
}

/** Where a version comes from. `tested` is the data of its test, and `kept` the fit that it stores. */
export function lineageOf(plan: TrainingPlan, tested: TrainingData, kept: FittedModel): Lineage {
  const { name, digest, generated, rows } = plan.dataset;
  return {
    model: plan.model,
    dataset: { name, digest, generated, rows: rows.kept },
    split: {
      ...(plan.time?.horizon ? plan.split : effectiveSplit(plan.split)),
      trainingRows: tested.training.length,
      testRows: tested.test.length,
      testSet: testSetOf(plan, tested.keepsCopiesTogether),
    },
    time: describeTime(plan, tested, kept),
    request: plan.request && { ...plan.request },
    weight: plan.weight,
    classWeights: plan.classWeights,
    columns: describeColumns(plan, kept.data),
  };
}

export const refitWarnings = ({ time }: Lineage): string[] =>
  time?.testFrom === undefined
    ? []
    : [
        `The figures are those of a fit on the rows before ${time.testFrom}. The version was then fitted again on all the rows, so that it knows the latest.`,
      ];
