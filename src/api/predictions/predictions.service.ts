import { setImmediate as nextTurn } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { InvalidInput, TooLarge } from '../../common/errors';
import type { Settings } from '../../common/settings';
import { RequestNotes, silentNotes, type Warning } from '../../model/notes';
import type { RowSource } from '../../model/row-source';
import { scoreInSlices, type Scores } from '../../model/scores';
import type { WarningGroup } from '../../model/warning-groups';
import { SETTINGS } from '../core/tokens';
import type { LoadedVersion } from '../models/loaded-version';
import { ServedModels, type Serving } from '../models/served-models';
import type { PredictResponse } from './predictions.dto';

/** A large batch lets other requests through after each slice of this many rows, a few milliseconds' work. */
const ROWS_PER_TURN = 2048;
const EXPLAINED_ROWS_PER_TURN = 4;
/** Of each request, for a roll-out's agreement. */
const MAX_COMPARED_ROWS = 256;

export interface Scored {
  version: LoadedVersion;
  scores: Scores;
  warnings: Warning[];
  warningGroups?: WarningGroup[];
}

export interface AskOptions {
  ref?: string;
  /** What the ref meant when the rows were read for it. */
  serving?: Serving;
  explain?: boolean;
  /** By default the first hundred. */
  maxWarnings?: number;
}

/** Scores live rows for every route: picks the version, counts the traffic, and refuses a request with a bad row. */
@Injectable()
export class PredictionsService {
  private readonly maxRows: number;

  constructor(
    private readonly served: ServedModels,
    @Inject(SETTINGS) settings: Settings,
  ) {
    this.maxRows = settings.limits.rows;
  }

  async predict(name: string, rows: RowSource, options: AskOptions): Promise<PredictResponse> {
    const { version, scores, warnings, warningGroups } = await this.score(name, rows, options);
    const predictions = [];
    for (let row = 0; row < rows.length; row++) predictions.push(version.model.predictionAt(scores, row));
    return { model: name, version: version.manifest.version, warnings, warningGroups, predictions };
  }

  async score(name: string, rows: RowSource, options: AskOptions = {}): Promise<Scored> {
    this.requireRowCount(rows.length);
    const { primary, rollout } =
      options.serving ??
      this.served.find(name, options.ref) ??
      (await this.served.require(name, options.ref));
    if (!rollout || Math.random() >= rollout.share) return scoreWith(primary, rows, options);

    // A candidate that cannot read the rows must not fail a request that the first version can answer.
    const candidateAnswer =
      rollout.mode === 'split'
        ? await scoreWith(rollout.candidate, rows, options).catch(ignoreInvalid)
        : undefined;
    const answer = candidateAnswer ?? (await scoreWith(primary, rows, options));
    setImmediate(compare, answer, candidateAnswer ? primary : rollout.candidate, rows, rollout);
    return answer;
  }

  requireRowCount(count: number): void {
    if (count <= this.maxRows) return;
    throw new TooLarge(
      `A request may have ${this.maxRows} rows (TIPJAR_MAX_ROWS). Send fewer at a time, or score a file with POST /v1/models/{name}/scorings.`,
    );
  }
}

async function scoreWith(
  version: LoadedVersion,
  rows: RowSource,
  { explain, maxWarnings }: AskOptions,
): Promise<Scored> {
  const { model, drift } = version;
  const notes = new RequestNotes(maxWarnings);
  const read = rows.bind(model.decoder);
  const scoreSlice = (start: number, end: number): Scores =>
    model.score(read, start, end, { notes, explain, observe: drift?.countRow });
  const step = explain ? EXPLAINED_ROWS_PER_TURN : ROWS_PER_TURN;
  const scores =
    rows.length <= step
      ? scoreSlice(0, rows.length)
      : await scoreInSlices(rows.length, step, scoreSlice, nextTurn);
  drift?.countPredictions(scores.scores);
  notes.throwIfFailed();
  version.predictions += rows.length;
  version.warnings += notes.warningCount;
  const notices = rows.notices ? [...rows.notices, ...(model.file.notices ?? [])] : model.file.notices;
  return { version, scores, warnings: notes.warnings(notices), warningGroups: notes.warningGroups() };
}

/** Runs after the answer has gone. A shadow sees no other traffic, so these rows count towards its drift. */
function compare(
  answer: Scored,
  other: LoadedVersion,
  rows: RowSource,
  { mode, agreement }: NonNullable<Serving['rollout']>,
): void {
  const length = Math.min(rows.length, MAX_COMPARED_ROWS);
  const drift = mode === 'shadow' ? other.drift : undefined;
  let scores: Scores;
  try {
    scores = other.model.score(rows.bind(other.model.decoder), 0, length, {
      notes: silentNotes,
      observe: drift?.countRow,
    });
    drift?.countPredictions(scores.scores);
  } catch {
    scores = { scores: new Float64Array(length).fill(NaN) };
  }
  for (let row = 0; row < length; row++) {
    const failed = Number.isNaN(scores.scores[row]);
    agreement.add(
      answer.version.model.predictionAt(answer.scores, row),
      failed ? undefined : other.model.predictionAt(scores, row),
    );
  }
}

function ignoreInvalid(error: unknown): undefined {
  if (error instanceof InvalidInput) return undefined;
  throw error;
}
