// What would be affected by deleting something, as sentences.
import type { Schemas } from 'tipjar/client';
import { counted } from '../text/format';
import { listDatasets, listModels, listVersions } from './lists';

export async function dependentsOfDataset({ name, digest }: Schemas['Dataset']): Promise<string[]> {
  const [models, datasets] = await Promise.all([listModels(), listDatasets()]);
  const trained = await Promise.all(
    models.map(async (model) => {
      const own = (await listVersions(model.name)).filter(
        ({ dataset }) => dataset?.name === name && dataset.digest === digest,
      );
      return own.length > 0
        ? `The model ${model.name} has ${counted(own.length, 'version')} trained on it. It keeps answering, but loses partial dependence and forecast plots, and cannot be trained again on these rows.`
        : [];
    }),
  );
  const made = datasets
    .filter(
      ({ source, datasets: parts = [] }) =>
        source?.dataset === name || parts.some((part) => part.name === name),
    )
    .map((dataset) => `The dataset ${dataset.name} was made from it, and keeps its own rows.`);
  return [...trained.flat(), ...made];
}

export function dependentsOfModel({ name, aliases, automated, versionCount }: Schemas['Model']): string[] {
  return [
    `Every caller of ${name} gets an error from then on.`,
    ...(['tip-amount', 'tipped'].includes(name)
      ? ['The tips route and the Predict page stop answering.']
      : []),
    `Its ${counted(versionCount, 'version')}, scored files, evaluations and prediction log go, and its jobs are cancelled.`,
    ...Object.keys(aliases).map((alias) => `Its alias ${alias} goes.`),
    ...(automated ? ['Its automation stops, and the datasets that it made go.'] : []),
  ];
}

export async function dependentsOfVersion(model: Schemas['Model'], version: string): Promise<string[]> {
  const aliases = Object.keys(model.aliases).filter((alias) => model.aliases[alias] === version);
  if (aliases.length > 0)
    return [`It cannot be deleted while it is ${aliases.join(' and ')}. Promote another version first.`];
  if (model.versionCount === 1)
    return [`It is the only version, so every caller of ${model.name} gets an error from then on.`];
  const heir =
    model.version === version && (await listVersions(model.name)).find((other) => other.version !== version);
  return [
    ...(heir
      ? [
          `It answers for ${model.name} now. Version ${heir.version}, which predicts ${heir.target}, takes over.`,
        ]
      : []),
    'A caller that names this version gets an error from then on.',
  ];
}
