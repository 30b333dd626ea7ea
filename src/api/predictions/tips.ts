import { taxiRules } from '../../data/recipes/taxi/rules';
import type { Warning } from '../../model/notes';
import type { RowSource } from '../../model/row-source';
import { requireTipTask, toCents } from '../../model/tips';
import type { Serving } from '../models/serving';
import type { Tip } from './predictions.dto';
import type { Environment, RowsRequest } from './request';
import { admitRows, scoreRows, type Scored } from './score-rows';

export const isTripColumn = (name: string): boolean => taxiRules.types.has(taxiRules.columnName(name));

/** `servings` are those of `tipped` and `tip-amount`. One id serves both. */
export async function predictTips(
  trips: RowSource,
  servings: Serving[],
  { options: { explain } }: RowsRequest,
  environment: Environment,
): Promise<Tip | Tip[]> {
  for (const { primary } of servings) requireTipTask(primary.manifest);
  const admitted = {
    ...admitRows(trips, servings, environment, explain),
    maxWarnings: Infinity,
    round: toCents,
  };
  const tipped = await scoreRows(servings[0], admitted, environment);
  const amount = await scoreRows(servings[1], admitted, environment);
  tipped.record();
  amount.record();

  const versions = {
    tipped: tipped.version.manifest.version,
    'tip-amount': amount.version.manifest.version,
  };
  const tips: Tip[] = [];
  for (let row = 0; row < trips.length; row++) {
    const probability = tipped.scores.scores[row];
    const { value, interval, quantiles } = amount.version.model.predictionAt(amount.scores, row);
    tips.push({
      tipped: tipped.version.model.outcome(probability) === 1,
      probability,
      tipAmount: toCents(value),
      interval: interval?.map(toCents),
      quantiles:
        quantiles &&
        Object.fromEntries(Object.entries(quantiles).map(([level, tip]) => [level, toCents(tip)])),
      warnings: [],
      prediction_id: admitted.ids?.[row],
      versions,
      explanations: explain
        ? { tipped: explanationAt(tipped, row), 'tip-amount': explanationAt(amount, row) }
        : undefined,
    });
  }
  for (const { warnings } of [tipped, amount]) for (const warning of warnings) addWarning(tips, warning);
  return trips.isLoneRow ? tips[0] : tips;
}

function explanationAt({ version, scores }: Scored, row: number): NonNullable<Tip['explanations']>['tipped'] {
  const { baseValue, contributions, approximate } = version.model.predictionAt(scores, row);
  return { baseValue, contributions, approximate };
}

/** The two models mostly warn of the same things. A warning with no row is about every trip. */
function addWarning(tips: Tip[], warning: Warning): void {
  for (const { warnings } of warning.row === undefined ? tips : [tips[warning.row]]) {
    if (!warnings.some(({ message }) => message === warning.message)) warnings.push(warning);
  }
}
