import { Injectable } from '@nestjs/common';
import { Conflict, InvalidInput } from '../../common/errors';
import type { Task } from '../../ml/frame';
import type { Warning } from '../../model/notes';
import { listedRows } from '../../model/json-rows';
import type { Tip, TipQuery } from './predictions.dto';
import { PredictionsService, type Scored } from './predictions.service';

const toCents = (dollars: number): number => Math.max(0, Math.round(dollars * 100) / 100);

@Injectable()
export class TipsService {
  constructor(private readonly predictions: PredictionsService) {}

  async predict(body: unknown, { explain }: TipQuery): Promise<Tip | Tip[]> {
    if (typeof body !== 'object' || body === null) {
      throw InvalidInput.about(
        'body',
        'The body must be a trip, such as {"fare_amount": 10.5, ...}, or an array of trips.',
      );
    }
    const trips = listedRows(Array.isArray(body) ? body : [body], 'body');
    const options = { explain, maxWarnings: Infinity };
    const tipped = requireTask(await this.predictions.score('tipped', trips, options), 'binary');
    const amount = requireTask(await this.predictions.score('tip-amount', trips, options), 'regression');

    const versions = {
      tipped: tipped.version.manifest.version,
      'tip-amount': amount.version.manifest.version,
    };
    const tips: Tip[] = [];
    for (let row = 0; row < trips.length; row++) {
      const probability = tipped.scores.scores[row];
      const { value, interval } = amount.version.model.predictionAt(amount.scores, row);
      tips.push({
        tipped: tipped.version.model.outcome(probability) === 1,
        probability,
        tipAmount: toCents(value),
        interval: interval?.map(toCents),
        warnings: [],
        versions,
        explanations: explain
          ? { tipped: explanationAt(tipped, row), 'tip-amount': explanationAt(amount, row) }
          : undefined,
      });
    }
    for (const { warnings } of [tipped, amount]) for (const warning of warnings) addWarning(tips, warning);
    return Array.isArray(body) ? tips : tips[0];
  }
}

function explanationAt({ version, scores }: Scored, row: number): NonNullable<Tip['explanations']>['tipped'] {
  const { baseValue, contributions } = version.model.predictionAt(scores, row);
  return { baseValue, contributions };
}

/** The two models mostly warn of the same things. A warning with no row is about every trip. */
function addWarning(tips: Tip[], warning: Warning): void {
  for (const { warnings } of warning.row === undefined ? tips : [tips[warning.row]]) {
    if (!warnings.some(({ message }) => message === warning.message)) warnings.push(warning);
  }
}

function requireTask(scored: Scored, task: Task): Scored {
  const { model, version, target } = scored.version.manifest;
  if (scored.version.manifest.task === task) return scored;
  throw new Conflict(
    `This route needs "${model}" to be a ${task} model, but its version ${version} predicts "${target}". Train it again, or point its alias "champion" at another version.`,
  );
}
