import { Injectable } from '@nestjs/common';
import { Conflict } from '../../common/errors';
import { taxiRules } from '../../data/recipes/taxi/rules';
import type { Task } from '../../ml/frame';
import type { Warning } from '../../model/notes';
import { jsonRows } from '../../model/json-rows';
import { withReadOptions } from '../../model/row-options';
import type { RequestBody } from '../http/request-body';
import { ServedModels, type Serving } from '../models/served-models';
import { FileRowsService } from './file-rows.service';
import type { Tip, TipQuery } from './predictions.dto';
import { PredictionsService, type Scored } from './predictions.service';

const isTripColumn = (name: string): boolean => taxiRules.types.has(taxiRules.columnName(name));

const toCents = (dollars: number): number => Math.max(0, Math.round(dollars * 100) / 100);

@Injectable()
export class TipsService {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly files: FileRowsService,
    private readonly served: ServedModels,
  ) {}

  async predict(body: RequestBody, query: TipQuery): Promise<Tip | Tip[]> {
    const { explain } = query;
    const servings = body.isJson
      ? []
      : [await this.served.require('tipped'), await this.served.require('tip-amount')];
    const trips = body.isJson
      ? withReadOptions(jsonRows(await body.rowsJson(), isTripColumn), query)
      : await this.files.read(body, query, servings);
    const score = (name: string, serving?: Serving) =>
      this.predictions.score(name, trips, { serving, explain, maxWarnings: Infinity });
    const tipped = requireTask(await score('tipped', servings.at(0)), 'binary');
    const amount = requireTask(await score('tip-amount', servings.at(1)), 'regression');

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
    return trips.isLoneRow ? tips[0] : tips;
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
