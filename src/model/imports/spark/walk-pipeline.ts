import { z } from 'zod';
import { quote, Unprocessable } from '../../../common/errors';
import { Columns } from './columns';
import { featureStages } from './feature-stages';
import { linearRegression, logisticRegression } from './linear-models';
import type { ModelStage } from './model-stage';
import type { SavedStage } from './saved-stage';
import { treeModel } from './tree-models';

const modelStages = new Map<string, ModelStage>([
  ['LinearRegressionModel', linearRegression],
  ['LogisticRegressionModel', logisticRegression],
  ['DecisionTreeRegressionModel', treeModel('decision-tree', 'regression')],
  ['DecisionTreeClassificationModel', treeModel('decision-tree', 'classification')],
  ['RandomForestRegressionModel', treeModel('random-forest', 'regression')],
  ['RandomForestClassificationModel', treeModel('random-forest', 'classification')],
  ['GBTRegressionModel', treeModel('gradient-boosting', 'regression')],
  ['GBTClassificationModel', treeModel('gradient-boosting', 'classification')],
]);

const searches = ['CrossValidatorModel', 'TrainValidationSplitModel'];
/** RFormula ends its inner pipeline with these, which only rename and drop its working columns. */
const formulaChores = ['VectorAttributeRewriter', 'ColumnPruner'];

export interface Pipeline {
  columns: Columns;
  /** The stages that make columns, in order. */
  transformers: SavedStage[];
  model?: { stage: SavedStage; kind: ModelStage };
}

async function walkFormula(stage: SavedStage, pipeline: Pipeline): Promise<void> {
  for (const inner of await (await stage.child('pipelineModel')).stages()) {
    if (inner.name === 'Interaction') {
      throw stage.refuse('its formula has an Interaction, such as a:b, and only plain terms can be imported');
    }
    if (!formulaChores.includes(inner.name)) await walk(inner, pipeline);
  }
  const { label } = await stage.data({ label: z.string() });
  const { labelCol } = stage.params({ labelCol: z.string() });
  const { columns } = pipeline;
  if (label && !columns.has(labelCol)) columns.setScalar(labelCol, columns.scalar(stage, label));
}

function refuseUnknown(stage: SavedStage): Error {
  if (['Pipeline', 'CrossValidator', 'TrainValidationSplit'].includes(stage.name)) {
    return stage.refuse('it has not been fitted. Save the model that its fit() returns');
  }
  const known = [...featureStages.keys(), 'RFormulaModel', ...modelStages.keys(), ...searches];
  return stage.refuse(`tipjar reads only ${known.join(', ')}`);
}

async function walk(stage: SavedStage, pipeline: Pipeline): Promise<void> {
  if (stage.name === 'PipelineModel') {
    for (const inner of await stage.stages()) await walk(inner, pipeline);
    return;
  }
  if (searches.includes(stage.name)) return walk(await stage.child('bestModel'), pipeline);
  const transform = stage.name === 'RFormulaModel' ? 'formula' : featureStages.get(stage.name);
  const kind = modelStages.get(stage.name);
  if (!transform && !kind) throw refuseUnknown(stage);
  if (pipeline.model) {
    throw stage.refuse(
      `it follows ${quote(pipeline.model.stage.name)}, and the model must be the last stage`,
    );
  }
  if (kind) pipeline.model = { stage, kind };
  if (transform === 'formula') return walkFormula(stage, pipeline);
  if (!transform) return;
  pipeline.transformers.push(stage);
  await transform(stage, pipeline.columns);
}

/** Follows every stage, through nested pipelines and searches, up to the model. */
export async function walkPipeline(root: SavedStage): Promise<Required<Pipeline>> {
  const pipeline: Pipeline = { columns: new Columns(), transformers: [] };
  await walk(root, pipeline);
  const { model } = pipeline;
  if (!model) throw new Unprocessable('The pipeline only prepares features. It must end in a fitted model.');
  return { ...pipeline, model };
}
