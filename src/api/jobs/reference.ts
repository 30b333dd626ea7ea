import { InvalidInput, quote } from '../../common/errors';
import { parseRequestJson } from '../../common/json';
import type { Limits } from '../../common/settings';
import { nameKey } from '../../data/values/names';

const referenceStart =
  /^\s*\{(\s*"(version|format|from|to)"\s*:\s*"[^"]*"\s*,)*\s*"((blobs|datasets?|sql)"\s*:|predictions"\s*:\s*")/;

/** A reference with a slip in it is no longer than this. */
const MAX_MISTAKEN_LENGTH = 2 ** 16;

/** By the key of a reference: what may have been written for it, among other keys or alone. */
const slips = [
  { meant: 'blobs', among: /^blob(s|names?|paths?|urls?)?$/, alone: /^(file|path|url)s?$/ },
  { meant: 'datasets', among: /^datasets$/ },
  { meant: 'dataset', among: /^dataset(name)?$/ },
  { meant: 'predictions', alone: /^prediction$/ },
];

function parseObject(text: string): object {
  try {
    return JSON.parse(text) as object;
  } catch {
    return {};
  }
}

/** An object of nothing but names would otherwise become a table of one row. */
function refuseMistaken(text: string): void {
  const fields = Object.entries(parseObject(text));
  if (
    fields.some(([, value]) =>
      [value].flat().some((each) => typeof each !== 'string' && typeof each !== 'boolean'),
    )
  )
    return;
  for (const [key] of fields) {
    const { meant } =
      slips.find(
        ({ among, alone }) => among?.test(nameKey(key)) || (fields.length === 1 && alone?.test(nameKey(key))),
      ) ?? {};
    if (meant === undefined) continue;
    const remedy =
      meant === key
        ? `Put "${key}" first, and the options in the query string.`
        : `Write "${meant}" for ${quote(key)}.`;
    throw InvalidInput.about(
      key,
      `The body seems to say where the rows are. ${remedy} If it is a row, send it in an array.`,
    );
  }
}

/** A body that says where the data is. It is told apart by content, since a file of rows may be JSON too. */
export function asReference(body: Buffer, limits: Limits): object | undefined {
  const text = body.toString();
  if (referenceStart.test(text) && !/\}\s*\n\s*\{/.test(text))
    return parseRequestJson(body, limits) as object;
  if (text.length <= MAX_MISTAKEN_LENGTH && text.trimStart().startsWith('{')) refuseMistaken(text);
  return undefined;
}
