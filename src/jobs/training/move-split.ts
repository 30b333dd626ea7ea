import { allRows } from '../../ml/frame';
import { DAY } from '../../ml/series/duration';
import { latestEdge } from '../../ml/validation/forward';
import { requireColumn } from '../../registry/datasets/columns';
import { loadColumns } from '../inputs/column-loader';
import type { JobContext } from '../queue/job-context';
import type { TrainingPlan } from './training-plan';

/** With `testShare`, `testFrom` moves to where that share of the rows begins. Left alone, it would keep every new row from being learnt. */
export async function withMovedSplit(plan: TrainingPlan, context: JobContext): Promise<TrainingPlan> {
  const { dataset, testShare, request } = plan;
  if (testShare === undefined || plan.split.column === undefined) return plan;
  const column = requireColumn(dataset, plan.split.column, 'split.column');
  const [{ values }] = await loadColumns(dataset, [{ column, asCategory: false }], context, () =>
    context.progress(0, 'Loading the rows'),
  );
  const rows = allRows(values.length).filter((row) => !Number.isNaN(values[row]));
  const edge = latestEdge(values, rows, testShare);
  if (edge === undefined) return plan;
  // A request gives a date with no time of day.
  const midnight = Math.floor(edge / DAY) * DAY;
  const time = new Date(1000 * edge).toISOString();
  const date = rows.some((row) => values[row] < midnight) ? time.slice(0, 10) : time;
  const split = { ...plan.split, testFrom: column.type === 'datetime' ? date : edge };
  return { ...plan, split, request: request && { ...request, split } };
}
