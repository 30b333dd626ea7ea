import { quoteAll } from '../../../common/errors';
import { selectSql, unionSql } from '../../reading/table-set';
import { withDerivedColumns } from '../../ingestion/derived-column';
import type { CleaningRule, Ingestion } from '../../ingestion/ingestion';
import type { IngestRequest } from '../../ingestion/recipe';
import type { DatasetSummary } from '../../ingestion/summary';
import { taxiCleaning } from './cleaning';
import { newYork, taxiSpellings } from './columns';
import { taxiDerivations } from './derived';
import { withLookalikesRenamed } from './lookalike-columns';
import { taxiRules } from './rules';
import { hasFare, type TripSource, tripSources } from './sources';

const schema = {
  ...taxiRules,
  spellings: taxiSpellings,
  others: 'infer',
  timeZone: newYork,
  isEssential: (name: string) => taxiCleaning.has(name),
} as const;
const withoutFare: CleaningRule = { reason: 'no fare record', keeps: hasFare };

const columnsOf = (source: TripSource): string[] =>
  withDerivedColumns('', source.columns, taxiDerivations).columns;

function rulesFor(source: TripSource): CleaningRule[] {
  const columns = columnsOf(source);
  const rules = [...taxiCleaning].filter(([column]) => columns.includes(column)).map(([, rule]) => rule);
  return source.fares.length > 0 ? [withoutFare, ...rules] : rules;
}

function warnOfLackingColumns(sources: TripSource[], clean: boolean, warnings: Set<string>): void {
  for (const column of taxiCleaning.keys()) {
    const files = sources
      .filter((source) => !columnsOf(source).includes(column))
      .flatMap(({ tables }) => tables);
    if (files.length === 0) continue;
    const consequence = clean ? ', so the cleaning rule on it was skipped' : '';
    warnings.add(
      `Column "${column}" is missing from ${quoteAll(
        files.map(({ name }) => name),
        3,
      )}${consequence}. If it has another name, map it with ?columns=${column}:NAME.`,
    );
  }
}

/** The share of trips that found their fare. Fares that found no trip are in no row, so they get a warning. */
async function reportJoin(pair: TripSource, ingestion: Ingestion): Promise<number> {
  const [[trips, matched, fares]] = await ingestion.database.rows<bigint[]>(
    `SELECT count(*), count(${hasFare}), (SELECT count(*) FROM (${selectSql(pair.fares)})) FROM (${pair.select()})`,
  );
  if (fares > matched)
    ingestion.warnings.add(
      `${fares - matched} of the ${fares} fare records match no trip and were not used.`,
    );
  return Number(matched) / Number(trips);
}

export async function storeTrips(
  ingestion: Ingestion,
  request: IngestRequest,
): Promise<Omit<DatasetSummary, 'warnings'>> {
  const raws = await ingestion.openRaw(request.files);
  const { tables } = ingestion.adopt(
    raws.map((raw) => withLookalikesRenamed(raw, request.options.columns, ingestion.warnings)),
    schema,
  );
  ingestion.checkMappings();
  const sources = tripSources(tables);
  warnOfLackingColumns(sources, request.clean, ingestion.warnings);
  const present = new Set(sources.flatMap(columnsOf));
  const sourceSql = (source: TripSource) => {
    const { select } = withDerivedColumns(source.select(), source.columns, taxiDerivations);
    return `SELECT *, ${ingestion.dropReasonSql(request.clean ? rulesFor(source) : [])} FROM (${select})`;
  };
  const summary = await ingestion.store({
    counted: sources.flatMap((source) => source.tables),
    columns: [...new Set([...taxiRules.types.keys(), ...present])].filter((name) => present.has(name)),
    select: () => unionSql(sources.map(sourceSql)),
  });
  const pair = sources.find(({ fares }) => fares.length > 0);
  return pair ? { ...summary, matched: { fare: await reportJoin(pair, ingestion) } } : summary;
}
