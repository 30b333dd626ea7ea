import type { Automation } from '../../registry/automations/automation';
import type { AutomationRun, HandledFile } from '../../registry/automations/run';
import { countOf, formatCount, formatNumber, table, warningSection } from '../output/text';
import { metricLabels } from './metrics-table';

export function automationLines(automation: Automation): string[] {
  const { watch, cron, nextRunAt, score, retrain, keepVersions, files } = automation;
  const training =
    retrain && `on ${retrain.when}, with ${retrain.window ?? 'all'} of the rows; promote ${retrain.promote}`;
  return table([
    ['Watch', watch],
    ['Schedule', `${cron} (UTC), next at ${nextRunAt ?? 'no time'}`],
    ['Score', score ? 'each new file' : 'no'],
    ['Retrain', training ?? 'no'],
    ['Keep', keepVersions ? countOf(keepVersions, 'version') : 'all versions'],
    ['Files', `${formatCount(files.handled)} handled, ${formatCount(files.failed)} failed`],
  ]);
}

function fileRow({ blob, scoring, evaluation, error }: HandledFile): string[] {
  const figures = (['rmse', 'r2', 'auc', 'accuracy'] as const).flatMap((name) => {
    const value = evaluation?.metrics.test?.[name];
    return typeof value === 'number' ? [`${metricLabels[name]} ${formatNumber(value)}`] : [];
  });
  const scored = scoring ? `${countOf(scoring.rows.total - scoring.rows.failed, 'row')} scored` : '';
  return [blob, scored, figures.join(', '), error ? `Failed: ${error}` : (evaluation?.status ?? '')];
}

export function runLines({
  startedAt,
  state,
  error,
  files,
  training,
  pruned,
  warnings,
}: AutomationRun): string[] {
  const outcome = training?.promoted ? 'promoted' : 'not promoted';
  return [
    `Run of ${startedAt}: ${state}, ${countOf(files.length, 'new file')}. ${error ?? ''}`.trim(),
    ...table(files.map(fileRow), '  '),
    ...(training?.version ? [`  Version ${training.version} was ${outcome}. ${training.reason}`] : []),
    ...(training?.error ? [`  The training failed: ${training.error}`] : []),
    ...(pruned.length > 0 ? [`  Deleted ${countOf(pruned.length, 'old version')}.`] : []),
    ...warningSection(warnings),
  ];
}
