import { z } from 'zod';
import { adviceIn, adviceListSchema } from '../../common/advice';
import { taskNames } from '../../ml/task';
import { versionSchema } from '../../registry/models/version';
import { describeColumnsBy } from './describe-columns';
import type { FeatureRequest } from './plan-features';
import type { TrainingPlan } from './training-plan';

export const planSummarySchema = z
  .object({
    task: z.enum(taskNames),
    columns: versionSchema.shape.columns
      .unwrap()
      .describe("By the dataset's profile. The training rows may still show a feature to be of no use."),
    required: z.array(z.string()).describe('The columns that a row would have to give for a prediction.'),
    warnings: z.array(z.string()),
    advice: adviceListSchema,
  })
  .meta({ id: 'TrainingPreview' });
export type PlanSummary = z.infer<typeof planSummarySchema>;

function describeFeature(request: FeatureRequest): string {
  const { column, asCategory, unlessText, identifierShare, isHidden, optional } = request;
  if (isHidden) return 'It is read for a formula or a series, and is no feature of its own.';
  const use = unlessText
    ? 'Its words or numbers are used, if it has any'
    : column.type === 'datetime'
      ? 'Its calendar parts and a trend in time are used'
      : `It is used as a ${asCategory ? 'category' : 'number'}`;
  const unless = identifierShare === undefined ? '' : ', unless its values turn out not to repeat';
  return `${use}${unless}.${optional ? ' A row may leave it out.' : ''}`;
}

/** What a training would do with each column, as far as that is known before its rows are read. */
export function summarisePlan(plan: TrainingPlan): PlanSummary {
  const { features, warnings, target } = plan;
  const uses = new Map(features.map((request) => [request.column.name, describeFeature(request)]));
  const columns = describeColumnsBy(plan, uses, plan.leftOut ?? []);
  return {
    task: target.task,
    columns,
    required: features.filter(({ optional }) => !optional).map(({ column }) => column.name),
    warnings,
    advice: adviceIn([...warnings, ...columns.map(({ detail }) => detail)]),
  };
}
