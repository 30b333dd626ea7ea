const sign = /^(?:[A-Z]{0,3}\$|\$ ?[A-Z]{2,3}|[A-Z]{0,2}\p{Sc})$/u;

/** Local abbreviations, in lower case and without a closing point. */
const abbreviations = new Set([
  ...['kr', 'dkr', 'nkr', 'skr', 'fr', 'sfr', 'zł', 'kč', 'ft', 'lei', 'lv', 'tl', 'rs', 'rp', 'rm', 'rmb'],
  ...['ksh', 's/', 'euro', 'euros', 'dollar', 'dollars', 'руб', 'р', 'грн', 'лв', 'дин', '円', '元', '원'],
]);
/** These stand before an amount only: after one, `ft` is feet. */
const leadingOnly = new Set(['r', 'rs', 'rp', 'rm', 's/']);

let isoCodes: Set<string> | undefined;

/** Whether the text beside an amount names a currency: `$`, `R$`, `CHF`, `zł`, `Fr.`. */
export function isCurrency(text: string, place: 'before' | 'after'): boolean {
  if (sign.test(text) || (isoCodes ??= new Set(Intl.supportedValuesOf('currency'))).has(text)) return true;
  const word = text.toLowerCase().replace(/\.$/, '');
  if (leadingOnly.has(word)) return place === 'before';
  return text !== 'ft' && abbreviations.has(word);
}

/** Whether the letters could as well begin a code, such as `TOP10` or `R2`. */
export const mayBeginCode = (currency: string): boolean =>
  /^[a-z]+$/i.test(currency) && !['USD', 'EUR', 'GBP'].includes(currency);

/** What a sign or an abbreviation may stand for, other than itself. */
const meanings: Partial<Record<string, RegExp>> = {
  $: /\$|^[A-Z]{2}D$|^(MXN|ARS|CLP|COP|DOLLARS?)$/,
  US$: /^USD$/,
  R$: /^BRL$/,
  '€': /^EUR/,
  '£': /^GBP$/,
  '¥': /¥|^(JPY|CNY|RMB|円|元)$/,
  '₹': /^(INR|RS)$/,
  KR: /^(SEK|NOK|DKK|ISK|[DNS]KR)$/,
  FR: /^(CHF|SFR)$/,
  ZŁ: /^PLN$/,
  KČ: /^CZK$/,
};

export function mayBeSameCurrency(first: string, second: string): boolean {
  const [a, b] = [first, second].map((text) => text.toUpperCase().replace(/\.$/, ''));
  return a === b || (meanings[a]?.test(b) ?? false) || (meanings[b]?.test(a) ?? false);
}
