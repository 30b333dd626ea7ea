import { quote } from '../../common/errors';
import type { Dataset } from '../../registry/datasets/dataset';
import type { ModelVersion } from '../../registry/models/version';
import type { PublicAddress } from '../connection/service';
import { exampleRow } from './example-row';
import { featureLines } from './main-features';
import { metricLines } from './metrics-table';
import { curlCommand, shellWord } from '../output/shell';
import { countOf, formatCount, section, warningSection } from '../output/text';

export type TrainedVersion = ModelVersion & { promotion?: { promoted: boolean; reason: string } };

export function describeDataset({ name, recipe, rows }: Dataset): string {
  const dropped = Object.entries(rows.dropped).filter(([, count]) => count > 0);
  const reasons = dropped.map(([reason, count]) => `${reason} ${formatCount(count)}`).join(', ');
  const kept = `kept ${formatCount(rows.kept)} of ${countOf(rows.read, 'row')}`;
  return `Dataset ${name}, read as ${recipe}: ${kept}${reasons && ` (dropped: ${reasons})`}.`;
}

export function describeTask({ task, target, classes = [] }: ModelVersion): string {
  if (task === 'regression') return `the number ${quote(target)}`;
  if (task === 'multiclass') return `${quote(target)}, one of ${classes.length} classes`;
  return `whether ${quote(target)} is ${quote(classes[1] ?? '1')}`;
}

function callLines(
  version: ModelVersion,
  dataset: Dataset,
  address: PublicAddress,
  isLive: boolean,
): string[] {
  const url = `${address.url}/v1/models/${version.model}/predict${isLive ? '' : `?version=${version.version}`}`;
  return section('Call it', [
    ...(address.dataDir === undefined ? [] : [`  tipjar serve --data-dir ${shellWord(address.dataDir)}`]),
    `  ${curlCommand(url, { rows: [exampleRow(version, dataset)] }, address.needsKey)}`,
  ]);
}

/** `liveVersion` is the one that answers a request with no ref. */
export function trainingReport(
  version: TrainedVersion,
  dataset: Dataset,
  address: PublicAddress,
  liveVersion: string,
): string[] {
  const { model, algorithm, split, timings, promotion } = version;
  const isLive = liveVersion === version.version;
  const rows = split && `${countOf(split.trainingRows, 'row')}, tested on ${formatCount(split.testRows)}`;
  return [
    describeDataset(dataset),
    `Model ${model}, version ${version.version}, predicts ${describeTask(version)}.`,
    `Fitted ${algorithm} in ${timings?.fitSeconds.toFixed(1)} s on ${rows}.`,
    ...(promotion ? [`${promotion.promoted ? 'Promoted' : 'Not promoted'}: ${promotion.reason}`] : []),
    ...(isLive ? [] : [`Version ${liveVersion} answers until you promote this one.`]),
    ...metricLines(version, version.metrics),
    ...featureLines(version, dataset),
    ...warningSection([...dataset.warnings, ...version.warnings]),
    ...callLines(version, dataset, address, isLive),
  ];
}
