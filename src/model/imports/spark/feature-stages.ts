import { z } from 'zod';
import type { Columns } from './columns';
import { vector, width } from './linear-algebra';
import type { SavedStage } from './saved-stage';
import { followedBy, isInput, lookedUp, scaled, stepped } from './slots';

type FeatureStage = (stage: SavedStage, columns: Columns) => Promise<void> | void;

const name = z.string().min(1);
const names = z.array(name);
const oneColumn = { inputCol: name, outputCol: name };

function keepsInvalid(stage: SavedStage): boolean {
  return stage.params({ handleInvalid: z.enum(['error', 'skip', 'keep']) }).handleInvalid === 'keep';
}

/** For a stage that takes one column or several: each input and output, with what the stage holds for it. */
function eachColumn<Fitted>(stage: SavedStage, fitted: Fitted[]): [string, string, Fitted][] {
  if (!('inputCols' in stage.allParams) && fitted.length === 1) {
    const { inputCol, outputCol } = stage.params(oneColumn);
    return [[inputCol, outputCol, fitted[0]]];
  }
  const list = names.length(fitted.length);
  const { inputCols, outputCols } = stage.params({ inputCols: list, outputCols: list });
  return fitted.map((each, i) => [inputCols[i], outputCols[i], each]);
}

const stringIndexer: FeatureStage = async (stage, columns) => {
  const { labelsArray } = await stage.data({ labelsArray: z.array(z.array(z.string())) });
  for (const [input, output, labels] of eachColumn(stage, labelsArray)) {
    const slot = columns.scalar(stage, input);
    const invalid = keepsInvalid(stage) ? labels.length : NaN;
    const at = (label: number): number => (Number.isNaN(label) ? invalid : label);
    columns.setScalar(
      output,
      isInput(slot)
        ? { kind: 'levels', column: slot.column, labels, at }
        : lookedUp(slot, new Map(labels.map((label, i) => [Number(label), i])), invalid),
    );
  }
};

/** An invalid value is one more category after the others, so it is the one that `dropLast` drops. */
const oneHotEncoder: FeatureStage = async (stage, columns) => {
  const { categorySizes } = await stage.data({ categorySizes: z.array(width.min(1)) });
  const { dropLast } = stage.params({ dropLast: z.boolean() });
  const keep = keepsInvalid(stage);
  for (const [input, output, size] of eachColumn(stage, categorySizes)) {
    const valid = new Map(Array.from({ length: size }, (_, i) => [i, i]));
    const index = lookedUp(columns.scalar(stage, input), valid, keep ? size : NaN);
    const length = size + Number(keep) - Number(dropLast);
    const slots = Array.from({ length }, (_, hot) => followedBy(index, (value) => Number(value === hot)));
    columns.setVector(stage, output, [slots]);
  }
};

const vectorAssembler: FeatureStage = (stage, columns) => {
  const { inputCols, outputCol } = stage.params({ inputCols: names, outputCol: name });
  const parts = inputCols.map((input) => columns.get(input));
  columns.setVector(stage, outputCol, parts);
};

const vectorIndexer: FeatureStage = async (stage, columns) => {
  const categories = z.array(z.object({ key: z.number().or(z.nan()), value: width }));
  const { numFeatures, categoryMaps } = await stage.data({
    numFeatures: width,
    categoryMaps: z.array(z.object({ key: width, value: categories })),
  });
  const { inputCol, outputCol } = stage.params(oneColumn);
  const maps = new Map(categoryMaps.map(({ key, value }) => [key, value]));
  const slots = columns.vector(stage, inputCol, numFeatures).map((slot, position) => {
    const entries = maps.get(position);
    if (!entries) return slot;
    // Spark never finds a NaN among its keys, even one that it put there.
    const findable = entries.filter(({ key }) => !Number.isNaN(key));
    const table = new Map(findable.map(({ key, value }) => [key, value]));
    return lookedUp(slot, table, keepsInvalid(stage) ? entries.length : NaN);
  });
  columns.setVector(stage, outputCol, [slots]);
};

const standardScaler: FeatureStage = async (stage, columns) => {
  const { std, mean } = await stage.data({ std: vector, mean: vector });
  const params = stage.params({ ...oneColumn, withMean: z.boolean(), withStd: z.boolean() });
  if (mean.length !== std.length || std.some((deviation) => deviation < 0)) {
    throw stage.refuse('its means and deviations do not fit together');
  }
  const slots = columns.vector(stage, params.inputCol, std.length).map((slot, i) => {
    const inverse = std[i] === 0 ? 0 : 1 / std[i];
    return scaled(slot, params.withMean ? mean[i] : 0, params.withStd ? inverse : 1, mean[i]);
  });
  columns.setVector(stage, params.outputCol, [slots]);
};

const binarizer: FeatureStage = (stage, columns) => {
  const params = stage.params({
    threshold: z.number(),
    thresholds: z.array(z.number()).optional(),
    inputCols: names.optional(),
  });
  const thresholds = params.thresholds ?? params.inputCols?.map(() => params.threshold) ?? [params.threshold];
  for (const [input, output, threshold] of eachColumn(stage, thresholds)) {
    const isVector = columns.isVector(input);
    // In a vector under a negative threshold, Spark starts from ones and clears them, which leaves NaN at 1.
    const ofMissing = Number(isVector && threshold < 0);
    const binarize = (value: number): number => (Number.isNaN(value) ? ofMissing : Number(value > threshold));
    const slots = columns.get(input).map((slot) => stepped(slot, threshold, binarize));
    if (isVector) columns.setVector(stage, output, [slots]);
    else columns.setScalar(output, slots[0]);
  }
};

/** By the name of Spark's class. */
export const featureStages = new Map<string, FeatureStage>([
  ['StringIndexerModel', stringIndexer],
  ['OneHotEncoderModel', oneHotEncoder],
  ['VectorAssembler', vectorAssembler],
  ['VectorIndexerModel', vectorIndexer],
  ['StandardScalerModel', standardScaler],
  ['Binarizer', binarizer],
]);
