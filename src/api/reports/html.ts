/** Markup that is safe to place in a page. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | undefined | null | false | readonly Content[];

const entities: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'string' || typeof content === 'number')
    return String(content).replace(/[&<>"']/g, (sign) => entities[sign]);
  return content ? content.map(render).join('') : '';
}

/** A template whose values are text, unless they are `Html`. */
export const markup = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.map((part, i) => part + render(values[i])).join(''));

/** Four significant digits, and whole numbers in full. */
export function figure(value: number | null | undefined): string {
  if (typeof value !== 'number') return '–';
  const digits =
    Math.abs(value) >= 1000 || Number.isInteger(value)
      ? { maximumFractionDigits: 0 }
      : { maximumSignificantDigits: 4, minimumSignificantDigits: 4 };
  return value.toLocaleString('en-US', digits);
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** The first cell of each row names it. With `figures`, the others are numbers. */
export function table(
  head: Content[] | undefined,
  rows: Content[][],
  kind: 'figures' | 'words' = 'figures',
): Html {
  const heading =
    head && markup`<thead><tr>${head.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead>`;
  const lines = rows.map(
    ([name, ...cells]) =>
      markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<table class="${kind}">${heading}<tbody>${lines}</tbody></table>\n`;
}

/** A table of the facts that have a value. */
export const facts = (rows: [string, Content][]): Html =>
  table(
    undefined,
    rows.filter(([, value]) => value || value === 0),
    'words',
  );

export const section = (title: string, ...content: Content[]): Html =>
  markup`<section><h2>${title}</h2>\n${content}</section>\n`;
