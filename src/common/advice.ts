import { z } from 'zod';
import type { FieldError } from './errors';

const partSchema = z.object({
  text: z.string(),
  option: z.string().optional().describe('The query parameter or the field of a request that `text` names.'),
  values: z.array(z.string()).optional().describe('The values for it that the message suggests.'),
});
type Part = z.infer<typeof partSchema>;

const adviceSchema = z
  .object({
    message: z.string(),
    parts: z.array(partSchema).describe('Their texts, joined, are the message.'),
  })
  .meta({ id: 'Advice' });
export type Advice = z.infer<typeof adviceSchema>;

export const adviceListSchema = z
  .array(adviceSchema)
  .optional()
  .describe('The messages here that name an option, with each option in a field of its own.');

const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const WITH_VALUE = 'decimal|dateOrder|epoch|recipe|clean|headerLine|iterations|format|output|force';
const WITHOUT_VALUE =
  'columns|separator|encoding|missing|sheet|types|dataset|target|features|classes|categories|reference';

/** A quoted text is taken whole, so that an option in a user's cell or file name is never seen. */
const TOKEN = new RegExp(
  [
    `"(?<setting>loss|task|search)": "(?<choice>\\w+)"`,
    QUOTED.source,
    `\\?(?<typed>types)=(?<pair>\\S[^?]*?:(?:text|number|datetime))(?=\\.( |$))`,
    `\\?(?<valued>${WITH_VALUE})\\b=?(?<value>[\\w-]*)`,
    `\\?(?<bare>${WITHOUT_VALUE})\\b=?`,
  ].join('|'),
  'g',
);

/** A message quotes a request's field as it does a column. For each name, the words after which it is the field. */
const fields: [name: RegExp, before: RegExp][] = [
  [/^(split\.\w+|testFrom|testFraction|groupBy|classWeights|thresholdMetric|tweediePower)$/, /$/],
  [/^(features|exclude|categorical)$/, /\b(in|of|other|with|takes|or) $/],
  [/^time$/, /\b(set|With) $|" needs $|(text|target|value), and $/],
  [/^horizon$/, /(column, with|shorter) $/],
  [/^(series|split|monotone|interval|threshold|column)$/, /(and any|another|take|takes|both|out|hold the) $/],
];

/** Messages whose remedy is to give an option one of the names that they quote. The first group holds those names. */
const remedies: [message: RegExp, field: string, option?: string][] = [
  [/^Rows that are close in (".*?") have a similar/, 'time'],
  [/^Rows with the same (".*?") have the same target/, 'split.groupBy'],
  [/^(".*?") alone gives /, 'features', 'exclude'],
  [/ follows by arithmetic from (".*"), which together/, 'exclude'],
  [/^(?:Column )?(".*?") is left out.*looks like an identifier/, 'features'],
  [/^(".*?") has no effect: /, 'categorical'],
  [/ has the sheets (".*"), and ".*" was read/, 'sheet'],
  [/ has no sheet ".*"\. It has (".*")/, 'sheet'],
];

function partOf(match: RegExpExecArray, faulty: string[]): Part | undefined {
  const [text] = match;
  const { setting, choice, typed, pair, valued, value, bare } = match.groups!;
  const option = setting || typed || valued || bare;
  const suggested = choice || pair || value;
  if (option) return { text, option, values: suggested ? [suggested] : undefined };
  const [name, before] = [text.slice(1, -1), match.input.slice(0, match.index)];
  const isField = faulty.includes(name) || fields.some(([is, after]) => is.test(name) && after.test(before));
  return isField ? { text, option: name } : undefined;
}

function withRemedy(part: Part, message: string): Part {
  for (const [pattern, field, option = field] of remedies) {
    const names = field === part.option ? pattern.exec(message)?.[1].match(QUOTED) : undefined;
    // A long name is quoted in part, and so names nothing.
    const values = names?.map((name) => JSON.parse(name) as string).filter((name) => !name.endsWith('…'));
    if (values) return { ...part, option, values };
  }
  return part;
}

function partsOf(message: string, faulty: string[]): Part[] {
  const parts: Part[] = [];
  let end = 0;
  for (const match of message.matchAll(TOKEN)) {
    const part = partOf(match, faulty);
    if (!part) continue;
    parts.push({ text: message.slice(end, match.index) }, withRemedy(part, message));
    end = match.index + part.text.length;
  }
  return [...parts, { text: message.slice(end) }].filter(({ text }) => text !== '');
}

/**
 * Finds the options that messages name, so that a client can show them as its own controls. Warnings are stored as
 * text, also by earlier releases, so this runs when they are shown. Undefined if no message names one.
 */
export function adviceIn(messages: (string | undefined)[], errors: FieldError[] = []): Advice[] | undefined {
  // The field of an error about a row is one of the user's columns.
  const faulty = errors
    .filter(({ row, message }) => row === undefined && !message.includes(' was not sent.'))
    .map(({ field }) => field);
  const advice = [...new Set(messages)]
    .flatMap((message) => (message ? { message, parts: partsOf(message, faulty) } : []))
    .filter(({ parts }) => parts.some(({ option }) => option));
  return advice.length > 0 ? advice : undefined;
}
