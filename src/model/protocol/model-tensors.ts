import type { OutputData } from './binary-tensors';
import type { TensorMetadata } from './messages';
import type { Model } from '../model';
import { tasks } from '../../ml/task';
import { answers } from '../answers';
import { metricScores, type Scores } from '../scores';

interface OutputSpec {
  name: string;
  datatype: OutputData['datatype'];
  /** How many values each row has, where that is not one. */
  width?: number;
  read: (scores: Scores) => OutputData['data'];
}

/** The fields of a prediction, each as a column. */
export function outputsOf(model: Model): OutputSpec[] {
  const { task, classes, interval, quantiles } = model.file;
  const values = ({ scores }: Scores): Float64Array => scores.map((score) => model.outcome(score));
  const { hasClasses, scoresEachClass } = tasks[task];
  const outputs: OutputSpec[] = [{ name: 'value', datatype: hasClasses ? 'INT64' : 'FP64', read: values }];
  if (hasClasses) {
    const read = (all: Scores) =>
      all.scores.map((_, row) => answers[task].probability!(model.file, all, row));
    outputs.push({ name: 'probability', datatype: 'FP64', read });
  }
  if (classes) {
    outputs.push({
      name: 'label',
      datatype: 'BYTES',
      read: (all) => Array.from(values(all), (value) => classes[value]),
    });
  }
  if (scoresEachClass) {
    outputs.push({ name: 'probabilities', datatype: 'FP64', width: classes?.length, read: metricScores });
  }
  if (quantiles)
    outputs.push({
      name: 'quantiles',
      datatype: 'FP64',
      width: quantiles.length,
      read: (all) => all.quantiles!,
    });
  const end = (name: string, side: 'below' | 'above'): OutputSpec => ({
    name,
    datatype: 'FP64',
    read: (all) => all.scores.map((score, row) => score + all[side]![row]),
  });
  return interval ? [...outputs, end('interval_low', 'below'), end('interval_high', 'above')] : outputs;
}

export function describeTensors(model: Model): { inputs: TensorMetadata[]; outputs: TensorMetadata[] } {
  const shape = [-1];
  return {
    inputs: model.file.features.map(({ name, kind, format }) => ({
      name,
      datatype: kind === 'number' && !format ? 'FP64' : 'BYTES',
      shape,
    })),
    outputs: outputsOf(model).map(({ name, datatype, width }) => ({
      name,
      datatype,
      shape: width ? [-1, width] : shape,
    })),
  };
}
