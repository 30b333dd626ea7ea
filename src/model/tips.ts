import { Conflict } from '../common/errors';

/** The two models that answer for a trip, and the task that each must have. */
const tipTasks: Record<string, string> = { tipped: 'binary', 'tip-amount': 'regression' };

export const toCents = (dollars: number): number => Math.max(0, Math.round(dollars * 100) / 100);

export function requireTipTask({
  model,
  version,
  target,
  task,
}: Record<'model' | 'version' | 'target' | 'task', string>): void {
  if (task === tipTasks[model]) return;
  throw new Conflict(
    `This route needs "${model}" to be a ${tipTasks[model]} model, but its version ${version} predicts "${target}". Train it again, or point its alias "champion" at another version.`,
  );
}
