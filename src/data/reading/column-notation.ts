import { quote, quoteAll } from '../../common/errors';
import { mayBeSameCurrency } from '../values/currencies';
import { INFINITY_CODE } from '../values/missing-codes';
import { compactNotation, type Notation } from '../values/notation';
import { missingCodesOf } from '../values/value-options';
import type { ReadOptions } from '../tables/read-options';
import type { ColumnPlan } from './cell-reader';
import { byFrequency } from './infer-type';
import type { Strays } from './rewrite';
import { MAX_CODES, type ColumnSurvey } from './survey';

/** One column as one file of a dataset has it, and how it was read. */
export interface ReadColumn {
  plan: ColumnPlan;
  survey: ColumnSurvey;
  strays?: Strays;
}

/** The one value that all have. */
function agreed<T>(values: T[]): T | undefined {
  return new Set(values).size === 1 ? values[0] : undefined;
}

const currenciesOf = (files: ReadColumn[]): string[] =>
  byFrequency(files.map(({ survey }) => survey.currencies)).map(([currency]) => currency);

const infinitiesOf = (files: ReadColumn[]): number =>
  files.reduce((sum, { plan, survey }) => sum + (plan.type === 'number' ? survey.infinities : 0), 0);

/** Words such as `tbd` that were read as missing, if they are few enough to be the column's way to say so. */
function strayWordsOf(files: ReadColumn[]): string[] {
  const words = byFrequency(files.flatMap(({ strays }) => strays?.words ?? [])).map(([word]) => word);
  return words.length <= MAX_CODES ? words : [];
}

/** A point is recorded only where it was a choice: `2.5` is read alike by everyone. */
function numberNotation(files: ReadColumn[], options: ReadOptions): Notation {
  const groupMarks = files.flatMap(({ plan, survey }) =>
    [...survey.groupMarks.keys()].filter((mark) => mark !== (plan.mark === 'point' ? '.' : ',')),
  );
  const telling = files.filter(
    ({ plan, survey: { marks } }) => plan.mark === 'comma' || marks.first + marks.ambiguousCount > 0,
  );
  const mark = agreed(telling.map(({ plan }) => plan.mark));
  const wasChosen =
    mark === 'comma' || groupMarks.length > 0 || files.some(({ survey }) => survey.marks.ambiguous);
  return {
    decimal: options.decimal ?? (wasChosen ? mark : undefined),
    thousands: groupMarks.at(0),
    currency: currenciesOf(files).at(0),
    dashIsZero: files.some(({ plan }) => plan.notation.dashIsZero),
    clockHours: files.some(({ plan }) => plan.notation.clockHours),
  };
}

function shareOfInstants(files: ReadColumn[], { epoch }: ReadOptions): number {
  const sum = (count: (survey: ColumnSurvey) => number) =>
    files.reduce((all, { survey }) => all + count(survey), 0);
  const instants = sum((survey) => survey.instants + (epoch === 'utc' ? survey.numbers : 0));
  return instants / sum((survey) => survey.datetimes + survey.numbers);
}

function timeNotation(files: ReadColumn[], options: ReadOptions): Notation {
  const telling = files.filter(
    ({ survey: { orders } }) => orders.first + orders.second + orders.ambiguousCount > 0,
  );
  return {
    dateOrder: options.dateOrder ?? agreed(telling.map(({ plan }) => plan.order)),
    offsets: files[0].plan.timeZone === 'UTC' && shareOfInstants(files, options) > 0.5,
    epoch: options.epoch ?? (files.some(({ survey }) => survey.numbers > 0) ? 'wall' : undefined),
  };
}

/** What must be remembered of how a column was read. Where its files differ, no one of them is followed. */
export function notationOf(
  files: ReadColumn[],
  options: ReadOptions,
  header: string | undefined,
): Notation | undefined {
  const [{ plan }] = files;
  const missing = [
    ...missingCodesOf(options),
    ...(infinitiesOf(files) > 0 ? [INFINITY_CODE] : []),
    ...strayWordsOf(files),
  ];
  return compactNotation({
    header,
    missing: missing.length > 0 ? missing : undefined,
    ...plan.notation,
    ...(plan.type === 'number' && numberNotation(files, options)),
    ...(plan.type === 'datetime' && timeNotation(files, options)),
  });
}

/** What a user should know of how a column's numbers or times were read. */
export function notationWarnings(files: ReadColumn[], options: ReadOptions): string[] {
  const [{ plan }] = files;
  const column = `Column ${quote(plan.name)}`;
  if (plan.type === 'datetime' && plan.timeZone === 'UTC' && shareOfInstants(files, options) % 1 > 0)
    return [
      `${column} has times with an offset, which were converted to UTC, and others without, which were kept as they are.`,
    ];
  if (plan.type !== 'number') return [];
  const infinities = infinitiesOf(files);
  const currencies = currenciesOf(files);
  return [
    infinities > 0 &&
      `${column} is infinite in ${infinities === 1 ? '1 row' : `${infinities} rows`}, which was read as missing.`,
    currencies.some((other) => !mayBeSameCurrency(other, currencies[0])) &&
      `${column} mixes the currencies ${quoteAll(currencies, 5)}. The amounts were not converted.`,
  ].filter((warning) => warning !== false);
}
