import { Command } from 'commander';
import type { Performance } from '../../api/performance/performance.dto';
import type { ModelVersion } from '../../registry/models/version';
import { route, type Service } from '../connection/service';
import { mainMetric } from '../reports/metrics-table';
import { countOf, formatCount, formatNumber, table } from '../output/text';
import { defineCommand, type Context } from './define-command';
import { modelArgument } from './options';

interface Flags {
  from?: string;
  to?: string;
}

function rolloutLine({
  candidate,
  version,
  metric,
  difference,
  interval,
  rows,
}: NonNullable<Performance['rollout']>): string {
  const range = interval.map(formatNumber).join(' to ');
  return `On ${countOf(rows, 'row')}, the ${metric} of ${candidate} less that of ${version} is ${formatNumber(difference)} (95%: ${range}).`;
}

const failedChecks = ({ version, checks = [] }: Performance['items'][number]): string[] =>
  checks
    .filter(({ status }) => status === 'worse')
    .map(
      ({ check, live, test, plausible }) =>
        `${version} fails the check ${check}: ${formatNumber(live)} against ${formatNumber(test)} as tested, where chance gives ${plausible.map(formatNumber).join(' to ')}.`,
    );

async function performanceLines(service: Service, performance: Performance): Promise<string[]> {
  const { model, items, logging, unmatchedOutcomes, rollout } = performance;
  const versions = await service.list<ModelVersion>(route`/v1/models/${model}/versions`);
  const rows = items.map(({ version, predictions, outcomes, metrics, test, status }) => {
    const task = versions.find((each) => each.version === version)?.task;
    const scores = [outcomes > 0 ? metrics : undefined, test].map((each) =>
      task ? mainMetric(task, each) : '-',
    );
    return [version, formatCount(predictions), formatCount(outcomes), ...scores, status];
  });
  return [
    ...(rows.length > 0
      ? table([['Version', 'Predictions', 'Outcomes', 'Live', 'Test', 'Status'], ...rows])
      : [`No predictions of ${model} are logged.`]),
    ...items.flatMap(failedChecks),
    ...(rollout ? [rolloutLine(rollout)] : []),
    ...(unmatchedOutcomes > 0
      ? [`Outcomes that match no logged prediction: ${formatCount(unmatchedOutcomes)}.`]
      : []),
    ...(logging ? [] : ['The prediction log is off. TIPJAR_PREDICTION_LOG=true turns it on.']),
  ];
}

function showPerformance(
  { flags: { from, to }, connect, print }: Context<Flags>,
  model: string,
): Promise<void> {
  return connect(async (service) => {
    const performance = await service.get<Performance>(route`/v1/models/${model}/performance`, { from, to });
    await print(performance, () => performanceLines(service, performance));
  });
}

export const performanceCommand = defineCommand(
  new Command('performance')
    .description("show each version's accuracy on live rows, beside its test figure")
    .addArgument(modelArgument())
    .option('--from <time>', 'only predictions from this UTC date or this time on')
    .option('--to <time>', 'only predictions before it'),
  showPerformance,
);
