import type { OutputData } from './binary-tensors';
import type { TensorMetadata } from './messages';
import type { Model } from '../model';
import type { Scores } from '../scores';

interface OutputSpec {
  name: string;
  datatype: OutputData['datatype'];
  read: (scores: Scores) => OutputData['data'];
}

/** The fields of a prediction, each as a column. */
export function outputsOf(model: Model): OutputSpec[] {
  const { task, classes, interval } = model.file;
  const values = ({ scores }: Scores): Float64Array => scores.map((score) => model.outcome(score));
  const outputs: OutputSpec[] =
    task === 'regression'
      ? [{ name: 'value', datatype: 'FP64', read: ({ scores }) => scores }]
      : [
          { name: 'value', datatype: 'INT64', read: values },
          { name: 'probability', datatype: 'FP64', read: ({ scores }) => scores },
        ];
  if (classes) {
    outputs.push({
      name: 'label',
      datatype: 'BYTES',
      read: (all) => Array.from(values(all), (value) => classes[value]),
    });
  }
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
    inputs: model.file.features.map(({ name, kind }) => ({
      name,
      datatype: kind === 'number' ? 'FP64' : 'BYTES',
      shape,
    })),
    outputs: outputsOf(model).map(({ name, datatype }) => ({ name, datatype, shape })),
  };
}
