import { z } from 'zod';
import { messageOf, Unprocessable } from '../common/errors';
import { notationSchema } from '../data/values/notation';
import { directions, type Feature } from '../ml/frame';
import { LEAF, linksClasses, sumsOf, type Predictor, type Sum, type Tree } from '../ml/predictor';
import { regressionLosses, taskNames, tasks } from '../ml/task';
import {
  attributedNames,
  encodingSchema,
  fitsInputs,
  predictorFeatures,
  seriesOf,
} from '../ml/features/encodings';
import { featureTypes, graphSchema } from './graphs/graph';
import { isSound, networkSchema } from './network-schema';

/** What new models are written as. Every earlier version is still read, and answers as it always did. */
export const MODEL_FORMAT_VERSION = 3;

const index = z.int().nonnegative();
const numbers = z.array(z.number());
const indexes = z.array(index);

const treeSchema = z.object({
  feature: z.array(z.int().min(LEAF)),
  threshold: numbers,
  levels: z.array(indexes.nullable()),
  missingLeft: z.array(z.boolean()),
  left: indexes,
  right: indexes,
  value: numbers,
  weight: z.array(z.number().nonnegative()),
  gain: numbers,
});

const termBase = { feature: index, mean: z.number() };
const sumShape = {
  intercept: z.number(),
  terms: z.array(
    z.discriminatedUnion('kind', [
      z.object({
        kind: z.literal('number'),
        ...termBase,
        coefficient: z.number(),
        fill: z.number(),
        range: numbers.length(2).optional().describe('A value beyond it counts as its nearer end.'),
      }),
      z.object({ kind: z.literal('category'), ...termBase, coefficients: numbers, missing: z.number() }),
    ]),
  ),
  trees: z.array(treeSchema),
};
const predictorSchema = z
  .object({
    link: z.enum(['identity', 'logit', 'log', 'softmax', 'normalize', 'one-vs-rest']),
    scale: z.number().positive().optional().describe('Multiplies each sum before the link. Default 1.'),
    exposure: index
      .optional()
      .describe('With the link `log`: the feature to which the score is in proportion.'),
    unit: index.optional().describe('With the link `identity`: the feature by which the sum is multiplied.'),
    centre: index.optional().describe('With the link `identity`: the feature that is then added.'),
    ...sumShape,
    perClass: z
      .array(z.object(sumShape).meta({ id: 'ClassSum' }))
      .optional()
      .describe(
        "A sum for each class, with the link `softmax`, `normalize` or `one-vs-rest`. The predictor's own sum is then empty.",
      ),
    networks: z.array(networkSchema).min(1).optional().describe('Each adds to every sum, after its trees.'),
  })
  .meta({ id: 'Predictor' });

const featureBase = {
  name: z.string().min(1),
  format: z
    .enum(['datetime', 'text'])
    .optional()
    .describe(
      "A time's number is its seconds since 1970, and a text's is its length. Encodings read more from both.",
    ),
  optional: z.boolean().optional().describe('Whether a row may leave it out. It then counts as missing.'),
  expected: z
    .array(z.number())
    .length(2)
    .optional()
    .describe('A number or a time outside this range gets a warning.'),
  derivedFrom: z
    .array(z.string())
    .optional()
    .describe("The columns from which the model's recipe computes this feature."),
};

/** A model that stands alone: what a version stores, `export?format=json` gives and `loadModel` reads. */
export const modelFileSchema = z
  .object({
    format: z.literal('tipjar-model'),
    formatVersion: z.literal([1, 2, MODEL_FORMAT_VERSION]),
    recipe: z.string().describe('Whose column names, spellings and derived features apply.'),
    algorithm: z.string(),
    task: z.enum(taskNames),
    target: z.string(),
    classes: z
      .array(z.string())
      .min(2)
      .optional()
      .describe("The target's spellings of the classes 0, 1 and so on."),
    textClasses: z
      .boolean()
      .optional()
      .describe("Whether MLflow's protocol gives classes such as `1` as text."),
    floor: z.number().optional().describe("A regression's values and intervals are never below it."),
    loss: z
      .enum(regressionLosses)
      .optional()
      .describe('What a regression minimised. Scoring does not depend on it.'),
    tweediePower: z.number().gt(1).lt(2).optional(),
    monotone: z
      .record(z.string(), z.enum(directions))
      .optional()
      .describe('The constraints of its fit. Scoring does not depend on them.'),
    threshold: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe('A probability above it is class 1. Default 0.5.'),
    features: z
      .array(
        z.discriminatedUnion('kind', [
          z.object({ ...featureBase, kind: z.literal('number') }),
          z.object({
            ...featureBase,
            kind: z.literal('category'),
            levels: z.array(z.string()),
            codes: z
              .enum(['listed', 'any'])
              .optional()
              .describe(
                "Whether MLflow's and the inference protocol may give a level by its place. With `any`, other numbers count as missing.",
              ),
            otherLevel: index
              .optional()
              .describe('The level that any other number counts as. Without it, that counts as missing.'),
          }),
        ]),
      )
      .min(1),
    unnamed: z
      .boolean()
      .optional()
      .describe("Whether the features' names are made up, so that columns under any names bind in order."),
    encodings: z
      .array(encodingSchema)
      .optional()
      .describe(
        'Each computes further features from `features`. A predictor numbers those after `features`, in this order.',
      ),
    notations: z
      .array(z.object({ column: z.string(), ...notationSchema.shape }))
      .optional()
      .describe('How the training file wrote its columns, by the name of the column that a caller sends.'),
    predictor: predictorSchema,
    graph: graphSchema.optional(),
    interval: z
      .object({
        coverage: z.number().gt(0).lt(1),
        relative: z.boolean().optional().describe('Whether `below` and `above` are multiples of the value.'),
        below: predictorSchema,
        above: predictorSchema,
      })
      .optional(),
    quantiles: z
      .array(
        z.object({
          level: z.number().gt(0).lt(1),
          slope: z.number(),
          cutoff: z.number().positive().optional().describe('A quantile below it is 0.'),
          predictor: predictorSchema,
        }),
      )
      .min(1)
      .optional()
      .describe(
        "By ascending level. Each is `slope` times the value, plus its predictor. A row's quantiles are then sorted.",
      ),
    invocations: z
      .enum(['probabilities', 'class-probabilities'])
      .optional()
      .describe(
        "Whether MLflow's protocol answers with probabilities, and not with classes. Of two classes, `probabilities` gives only the second's.",
      ),
    notices: z.array(z.string()).optional().describe('Warnings that go with every prediction.'),
  })
  .meta({ id: 'ModelFile' });
export type ModelFile = z.infer<typeof modelFileSchema>;

/** The model's own predictor, then those of its interval's two ends, then those of its quantiles. */
export function predictorsOf({ predictor, interval, quantiles = [] }: ModelFile): Predictor[] {
  return [
    predictor,
    ...(interval ? [interval.below, interval.above] : []),
    ...quantiles.map((each) => each.predictor),
  ];
}

/** The input to which the prediction is in proportion. A series takes it into its forecast. */
export function exposureOf(file: ModelFile): string | undefined {
  const series = seriesOf(file)?.series;
  const input = series ? (series.hasExposure ? series.inputs.at(-1) : undefined) : file.predictor.exposure;
  return input === undefined ? undefined : file.features.at(input)?.name;
}

/** For a quantity in series: the model that repeats each one's last season. */
export function lastSeasonModel(file: ModelFile): ModelFile | undefined {
  const centre = tasks[file.task].hasClasses ? undefined : seriesOf(file)?.featureOf('last season');
  if (centre === undefined) return undefined;
  const predictor: Predictor = { link: 'identity', intercept: 0, terms: [], trees: [], centre };
  return { ...file, predictor, interval: undefined, quantiles: undefined };
}

function ensure(holds: boolean, fault: string): void {
  if (!holds) throw new Error(fault);
}

function checkTree(tree: Tree, features: Feature[]): void {
  const size = tree.feature.length;
  const arrays: unknown[][] = Object.values<unknown[]>({ ...tree });
  ensure(size > 0 && arrays.every((array) => array.length === size), "a tree's arrays differ in length");
  const parents = new Uint32Array(size);
  for (let node = 0; node < size; node++) {
    if (tree.feature[node] === LEAF) continue;
    const feature = features.at(tree.feature[node]);
    const levels = tree.levels[node];
    const fits =
      feature?.kind === 'category'
        ? levels !== null && levels.every((level) => level < feature.levels.length)
        : feature !== undefined && levels === null;
    ensure(fits, `the split at node ${node} of a tree does not fit its feature`);
    for (const child of [tree.left[node], tree.right[node]]) {
      ensure(child > node && child < size, `node ${node} of a tree has a child that does not come after it`);
      parents[child]++;
    }
  }
  ensure(
    parents.every((count, node) => node === 0 || count === 1),
    'a node of a tree has no parent, or several',
  );
}

function checkSum(predictor: Sum, features: Feature[]): void {
  for (const term of predictor.terms) {
    const feature = features.at(term.feature);
    const fits =
      term.kind === 'category'
        ? feature?.kind === 'category' && feature.levels.length === term.coefficients.length
        : feature?.kind === 'number';
    ensure(fits, `the term for feature ${term.feature} does not fit it`);
  }
  for (const tree of predictor.trees) checkTree(tree, features);
}

function checkClasses(file: ModelFile): void {
  const { task, classes, predictor, interval, floor, quantiles } = file;
  const { hasClasses, scoresEachClass } = tasks[task];
  const { link, perClass, intercept, terms, trees } = predictor;
  ensure(linksClasses(link) === scoresEachClass, `the link ${link} does not suit a ${task} task`);
  ensure(link !== 'log' || !hasClasses, 'only a regression has the link log');
  ensure(!quantiles || !hasClasses, 'only a regression has quantiles');
  ensure(
    !quantiles?.some(({ level }, i) => i > 0 && level <= quantiles[i - 1].level),
    "the quantiles' levels must ascend",
  );
  ensure(floor === undefined || !hasClasses, 'only a regression has a floor');
  for (const end of predictorsOf(file).slice(1)) {
    ensure(
      !end.perClass && end.exposure === undefined && !linksClasses(end.link),
      "an interval's end or a quantile is a single sum",
    );
  }
  if (!scoresEachClass) {
    ensure(
      !perClass && (classes?.length ?? 2) === 2,
      'only a multiclass task has more than two classes or one sum',
    );
    return;
  }
  ensure(
    classes !== undefined && perClass?.length === classes.length,
    'perClass needs a sum for each of classes',
  );
  ensure(new Set(classes).size === classes?.length, 'two classes share a name');
  ensure(intercept === 0 && terms.length + trees.length === 0, 'beside perClass, the sum must be empty');
  ensure(!interval, 'a multiclass task has no interval');
}

function checkGraph({ graph, features, encodings, interval, quantiles, task, classes }: ModelFile): void {
  if (!graph) return;
  ensure(!encodings && !interval && !quantiles, 'a graph has no encodings, interval or quantiles');
  const width = graph.inputs.reduce((sum, { width = 1 }) => sum + width, 0);
  ensure(width === features.length, "the graph's inputs do not match the features");
  const strings = featureTypes(graph).flatMap((type, feature) => (type === 'string' ? feature : []));
  ensure(
    String(strings) === String(graph.strings.map(({ feature }) => feature)),
    "the graph's strings do not match its inputs",
  );
  const count = tasks[task].hasClasses ? (classes?.length ?? 2) : undefined;
  ensure(
    graph.labels?.length === count && (graph.outputKind === 'value') === !count,
    "the graph's output does not suit the task",
  );
}

/** `what` needs a sum of terms and trees, which an ONNX graph is not. */
export function requireAdditive({ graph }: ModelFile, what: string): void {
  if (graph)
    throw new Unprocessable(`This version is an ONNX graph, and ${what} needs a sum of terms and trees.`);
}

function checkModel(file: ModelFile): void {
  const { features } = file;
  const distinct = (texts: string[]): boolean => new Set(texts).size === texts.length;
  ensure(distinct(attributedNames(file)), 'two features share a name');
  for (const feature of features) {
    if (feature.kind !== 'category') continue;
    ensure(distinct(feature.levels), `${feature.name} repeats a level`);
    ensure(
      (feature.otherLevel ?? -1) < feature.levels.length,
      `the otherLevel of ${feature.name} is no level`,
    );
  }
  for (const { name, kind, format } of features)
    ensure(format !== 'datetime' || kind === 'number', `${name} is a time, and so a number`);
  for (const encoding of file.encodings ?? [])
    ensure(fitsInputs(encoding, features), `a ${encoding.kind} encoding does not fit its inputs`);
  checkClasses(file);
  checkGraph(file);
  const all = predictorFeatures(file);
  for (const { link, exposure, unit, centre } of predictorsOf(file)) {
    const suits = (feature: number | undefined, own: string): boolean =>
      feature === undefined || (link === own && all.at(feature)?.kind === 'number');
    ensure(suits(exposure, 'log'), 'an exposure is a number, under the link log');
    ensure(
      suits(unit, 'identity') && suits(centre, 'identity'),
      'a unit or a centre is a number, under the link identity',
    );
  }
  for (const sum of predictorsOf(file).flatMap(sumsOf)) checkSum(sum, all);
  for (const each of predictorsOf(file))
    for (const network of each.networks ?? [])
      ensure(
        isSound(network, all, sumsOf(each).length),
        'a network does not fit its features or its own layers',
      );
}

/** Checks a model's shape and every index in it, so that scoring can trust them. */
export function parseModelFile(json: unknown): ModelFile {
  const version = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion ?? 0;
  if (version > MODEL_FORMAT_VERSION) {
    throw new Unprocessable(
      `The model has format version ${version}, and this tipjar reads up to ${MODEL_FORMAT_VERSION}. Upgrade tipjar.`,
    );
  }
  const parsed = modelFileSchema.safeParse(json);
  try {
    if (!parsed.success)
      throw new Error(`${parsed.error.issues[0].path.join('.')}: ${parsed.error.issues[0].message}`);
    checkModel(parsed.data);
    return parsed.data;
  } catch (error) {
    throw new Unprocessable(`This is not a valid tipjar model: ${messageOf(error)}.`);
  }
}
