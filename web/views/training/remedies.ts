import { type Draft, type Task, typedOptions } from './draft';

/** The options that advice can lead to in the training form. */
export const trainingOptions = [
  ...typedOptions,
  'model',
  'task',
  'features',
  'exclude',
  'categorical',
  'series',
  'derive',
  'monotone',
];

export function withoutFeature(draft: Draft, name: string): Partial<Draft> {
  const others = (names: string[]): string[] => names.filter((other) => other !== name);
  return {
    ...(draft.features
      ? { features: others(draft.features) }
      : { exclude: [...others(draft.exclude), name] }),
    categorical: others(draft.categorical),
    monotone: draft.monotone.filter(([column]) => column !== name),
  };
}

/** `usual` are the features that the service would choose. One beyond those needs all of them to be listed. */
export function withFeature({ features, exclude }: Draft, name: string, usual: string[]): Partial<Draft> {
  if (!features && usual.includes(name)) return { exclude: exclude.filter((other) => other !== name) };
  const chosen = features ?? usual.filter((other) => !exclude.includes(other));
  return { features: [...new Set([...chosen, name])], exclude: [] };
}

/** The change to the form that follows a piece of advice. */
export function following(draft: Draft, option: string, value: string, usual: string[]): Partial<Draft> {
  const values = { ...draft.values, [option]: value };
  switch (option) {
    case 'exclude':
      return withoutFeature(draft, value);
    case 'features':
      return withFeature(
        draft,
        value,
        usual.filter((name) => name !== value),
      );
    case 'categorical':
      return { categorical: [...new Set([...draft.categorical, value])] };
    case 'task':
      return { task: value as Task };
    case 'time':
      return { purpose: 'later', values };
    case 'groupBy':
      return { ...(draft.features && withoutFeature(draft, value)), purpose: 'groups', values };
    case 'threshold':
      return { values: { ...values, thresholdMetric: '' } };
    default:
      return { values };
  }
}
