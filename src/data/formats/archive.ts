import { quote, quoteAll, TipjarError } from '../../common/errors';
import type { PlainFile, RawTable, ReadContext } from '../tables/raw-table';
import { cellCount, isDescription } from './descriptions';
import { readEdge } from './signatures';

const documentation =
  /(^|\/)(readme|licen[cs]e)[^/]*$|\.(md|rst|rtf|html?|pdf|docx?|png|jpe?g|gif|svg|names|ya?ml|py|r|ipynb)$/i;
const tabular = /\.(csv|tsv|parquet|xlsx?|jsonl|gz|zst|zip)$/i;
const PROSE_BYTES = 2000;

type Opener = (file: PlainFile) => Promise<RawTable[]>;

/** Mostly words and spaces. */
async function holdsProse({ path }: PlainFile): Promise<boolean> {
  const text = (await readEdge(path, PROSE_BYTES)).toString();
  return text.includes(' ') && text.replace(/[^\p{L}\s]/gu, '').length > 0.75 * text.length;
}

/** A file's tables, and what was guessed on the way. Prose that cannot be read as a table has none. */
async function openEntry(entry: PlainFile, archive: string, context: ReadContext, open: Opener) {
  const { warnings } = context;
  const before = new Set(warnings);
  const guesses = () => [...warnings].filter((warning) => !before.has(warning));
  try {
    return {
      name: entry.name,
      tables: await open({ name: `${archive}/${entry.name}`, path: entry.path }),
      guesses: guesses(),
    };
  } catch (error) {
    const isRefusal = error instanceof TipjarError && error.kind !== 'too-large';
    if (!isRefusal || tabular.test(entry.name) || !(await holdsProse(entry))) throw error;
    return { name: entry.name, tables: [], guesses: guesses(), error };
  }
}

/** The tables among an archive's files, without its documentation and what only describes the data. */
export async function openEntries(
  archive: string,
  entries: PlainFile[],
  context: ReadContext,
  open: Opener,
): Promise<RawTable[]> {
  const skipped = entries.map(({ name }) => name).filter((name) => documentation.test(name));
  const opened = [];
  for (const entry of entries.filter(({ name }) => !documentation.test(name))) {
    opened.push(await openEntry(entry, archive, context, open));
  }
  const all = opened.flatMap(({ name, tables }) =>
    tables.map((table) => ({ table, isTabular: tabular.test(name) })),
  );
  const main = all
    .sort((a, b) => Number(b.isTabular) - Number(a.isTabular) || cellCount(b.table) - cellCount(a.table))
    .at(0)?.table;
  const kept: RawTable[] = [];
  for (const { name, tables, guesses, error } of opened) {
    if (error && !main) throw error;
    if (error ?? tables.some((table) => isDescription(name, table, main!))) {
      skipped.push(name);
      for (const guess of guesses) context.warnings.delete(guess);
    } else kept.push(...tables);
  }
  if (skipped.length > 0)
    context.warnings.add(`${quoteAll(skipped, 5)} in ${quote(archive)} was skipped as no table.`);
  return kept;
}
