import { TipjarError, TooLarge } from '../../common/errors';
import { tooManyRows } from '../../common/json';
import type { Limits } from '../../common/settings';
import type { DriftCounter } from '../../model/drift-counter';
import { RequestNotes, silentNotes, type Notes, type Warning } from '../../model/notes';
import { answerFields, idsOf, inputFields, isSampled } from '../../model/prediction-log';
import type { RowSource } from '../../model/row-source';
import { joinScores, type Scores } from '../../model/scores';
import type { WarningGroup } from '../../model/warning-groups';
import { LoadedVersion } from '../models/loaded-version';
import type { Serving } from '../models/serving';
import { OverBudget, type Environment, type LogSink } from './request';

/** Of each request, for a roll-out's agreement. With the log on, a shadow scores every row. */
const MAX_COMPARED_ROWS = 256;
/** A model is compiled for many rows at once when it first meets this many, at this cost in nanoseconds a node. */
const BULK_ROWS = 32;
const COMPILING_PER_NODE = 60;
const ROWS_PER_SLICE = 4096;
const LOGGED_PIECE_LENGTH = 2 ** 20;

export interface Scored {
  version: LoadedVersion;
  scores: Scores;
  warnings: Warning[];
  warningGroups?: WarningGroup[];
  /** Counts and logs the rows. Call it once nothing can refuse the request any more. */
  record: () => void;
}

export interface AdmittedRows {
  rows: RowSource;
  /** Present while the prediction log is on. */
  ids?: string[];
  explain?: boolean;
  /** By default the first hundred. */
  maxWarnings?: number;
  /** What the route does to the ends of an interval, which are logged as they are answered. */
  round?: (value: number) => number;
}

function requireExplainable({ model, cost }: LoadedVersion, rows: number, limits: Limits): void {
  const columns = model.file.features.length;
  const [byTime, bySize] = [
    (1e9 * limits.explainSeconds) / cost.perExplainedRow,
    limits.contributions / columns,
  ];
  const allowed = Math.max(1, Math.floor(Math.min(byTime, bySize)));
  if (rows <= allowed) return;
  const excess =
    byTime < bySize
      ? `take about ${Math.round((rows * cost.perExplainedRow) / 1e9)} s, and may take ${limits.explainSeconds} (TIPJAR_MAX_EXPLAIN_SECONDS)`
      : `give ${rows * columns} contributions, and may give ${limits.contributions} (TIPJAR_MAX_CONTRIBUTIONS)`;
  throw new TooLarge(`Explaining ${rows} rows would ${excess}. Ask for up to ${allowed} rows at a time.`);
}

function costOf(
  version: LoadedVersion | undefined,
  rows: number,
  explain: boolean | undefined,
  limits: Limits,
): number {
  if (!version) return 0;
  if (explain) requireExplainable(version, rows, limits);
  const { nodes, perRow, perExplainedRow } = version.cost;
  return (
    rows * (explain ? perRow + perExplainedRow : perRow) +
    (rows >= BULK_ROWS ? nodes * COMPILING_PER_NODE : 0)
  );
}

/** Refuses rows that are too many, or too much work for where they are, before any has been scored or counted. */
export function admitRows(
  rows: RowSource,
  servings: Serving[],
  { limits, budget, log }: Environment,
  explain?: boolean,
): AdmittedRows {
  if (rows.length > limits.rows) throw tooManyRows(limits);
  let cost = 0;
  for (const { primary, rollout } of servings)
    cost +=
      costOf(primary, rows.length, explain, limits) +
      costOf(rollout?.candidate, rows.length, explain && rollout?.mode === 'split', limits);
  if (cost > budget) throw new OverBudget();
  return { rows, explain, ids: log && idsOf(rows) };
}

/** Picks the version that answers, and refuses a request with a bad row. */
export async function scoreRows(
  { primary, rollout }: Serving,
  admitted: AdmittedRows,
  environment: Environment,
): Promise<Scored> {
  if (!rollout || Math.random() >= rollout.share) return answerWith(primary, admitted, environment);
  let candidateAnswer: Scored | undefined;
  try {
    if (rollout.mode === 'split')
      candidateAnswer = await answerWith(rollout.candidate, admitted, environment);
  } catch (error) {
    // A candidate that cannot read the rows, or whose graph fails, must not fail a request that the first version can answer.
    if (!(error instanceof TipjarError)) throw error;
  }
  const answer = candidateAnswer ?? (await answerWith(primary, admitted, environment));
  const other = candidateAnswer ? primary : rollout.candidate;
  function record(): void {
    answer.record();
    environment.defer(() => compare(answer, other, admitted, rollout!, environment));
  }
  return { ...answer, record };
}

interface Scoring {
  length: number;
  limits: Limits;
  notes: Notes;
  explain?: boolean;
  drift?: DriftCounter;
}

/** Gives the scores and, where the rows have ids, the logged form of the inputs of each row that could be read. */
async function scoreWith(
  { model }: LoadedVersion,
  { rows, ids }: AdmittedRows,
  { length, limits, notes, explain, drift }: Scoring,
) {
  const read = rows.bind(model.decoder);
  const inputs: string[] = [];
  const binned = drift?.newRows(length);
  const observe = (values: Float64Array, row: number): void => {
    binned?.add(values);
    if (ids) inputs[row] = inputFields(model);
  };
  const options = { notes, explain, observe, limits, deadline: Date.now() + 1000 * limits.graphSeconds };
  const slices: Scores[] = [];
  for (let start = 0; start === 0 || start < length; start += ROWS_PER_SLICE)
    slices.push(await model.scoreAsync(read, start, Math.min(length, start + ROWS_PER_SLICE), options));
  const scores = joinScores(slices);
  return { scores, inputs, countDrift: () => binned && drift?.countRows(binned, scores.scores) };
}

function logRows(
  version: LoadedVersion,
  { ids, round }: AdmittedRows,
  { scores, inputs }: Awaited<ReturnType<typeof scoreWith>>,
  log: LogSink | undefined,
  isShadow: boolean,
): void {
  if (!log || !ids) return;
  const time = Date.now();
  let [lines, count] = ['', 0];
  for (let row = 0; row < scores.scores.length; row++) {
    if (Number.isNaN(scores.scores[row]) || !isSampled(ids[row], log.sampleRate)) continue;
    lines += `${answerFields(version.model, scores, row, ids[row], time, isShadow, round)}${inputs[row]}\n`;
    count++;
    if (lines.length < LOGGED_PIECE_LENGTH) continue;
    log.add(version, lines, count);
    [lines, count] = ['', 0];
  }
  if (count > 0) log.add(version, lines, count);
}

async function answerWith(
  version: LoadedVersion,
  admitted: AdmittedRows,
  { log, limits }: Environment,
): Promise<Scored> {
  const { rows, explain, maxWarnings } = admitted;
  const notes = new RequestNotes(maxWarnings);
  const scored = await scoreWith(version, admitted, {
    length: rows.length,
    limits,
    notes,
    explain,
    drift: version.drift,
  });
  notes.throwIfFailed();
  const record = (): void => {
    version.predictions += rows.length;
    version.warnings += notes.warningCount;
    scored.countDrift();
    logRows(version, admitted, scored, log, false);
  };
  const own = version.model.file.notices;
  const notices = rows.notices ? [...rows.notices, ...(own ?? [])] : own;
  return {
    version,
    scores: scored.scores,
    warnings: notes.warnings(notices),
    warningGroups: notes.warningGroups(),
    record,
  };
}

/** A shadow sees no other traffic, so these rows count towards its drift. */
async function compare(
  answer: Scored,
  other: LoadedVersion,
  admitted: AdmittedRows,
  { mode, agreement }: NonNullable<Serving['rollout']>,
  { log, limits }: Environment,
): Promise<void> {
  const { rows, ids } = admitted;
  const length = ids ? rows.length : Math.min(rows.length, MAX_COMPARED_ROWS);
  let scores: Scores;
  try {
    const scored = await scoreWith(other, admitted, {
      limits,
      length,
      notes: silentNotes,
      drift: mode === 'shadow' ? other.drift : undefined,
    });
    scored.countDrift();
    logRows(other, admitted, scored, log, true);
    scores = scored.scores;
  } catch {
    scores = { scores: new Float64Array(length).fill(NaN) };
  }
  for (let row = 0; row < Math.min(length, MAX_COMPARED_ROWS); row++) {
    const failed = Number.isNaN(scores.scores[row]);
    agreement.add(
      answer.version.model.predictionAt(answer.scores, row),
      failed ? undefined : other.model.predictionAt(scores, row),
    );
  }
}
