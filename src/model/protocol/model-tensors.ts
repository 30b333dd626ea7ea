import type { OutputData } from './binary-tensors';
import type { TensorMetadata } from './messages';
import type { Model } from '../model';
import { tasks } from '../../ml/task';
import { answers } from '../answers';
import { classProbabilities, invocationAnswers, typedClasses } from '../invocations';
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

/** MLServer's names: `predict` is what the model's own library gives, as in MLflow's protocol. */
export function mlserverOutputsOf(model: Model): OutputSpec[] {
  const { task, classes, invocations } = model.file;
  const { hasClasses, scoresEachClass } = tasks[task];
  const predict = { name: 'predict', datatype: 'FP64', width: 1, read: metricScores } as const;
  if (!hasClasses) return [predict];
  const each = { ...predict, name: 'predict_proba', width: classes?.length ?? 2, read: classProbabilities };
  if (invocations)
    return [
      scoresEachClass || invocations === 'class-probabilities' ? { ...each, name: 'predict' } : predict,
      each,
    ];
  const labels = typedClasses(model.file);
  if (typeof labels[0] === 'string')
    return [
      { ...predict, datatype: 'BYTES', read: (all) => invocationAnswers(model, all) as string[] },
      each,
    ];
  const datatype = labels.map(Number).every(Number.isInteger) ? 'INT64' : 'FP64';
  return [
    { ...predict, datatype, read: (all) => Float64Array.from(invocationAnswers(model, all), Number) },
    each,
  ];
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
