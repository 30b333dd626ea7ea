const LOCALE = 'en-US';
const NONE = '–';

export function count(value: number): string {
  return value.toLocaleString(LOCALE);
}

export function counted(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** Four significant digits, and every digit of the whole part. */
export function figure(value: number | null | undefined): string {
  if (typeof value !== 'number') return NONE;
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(2);
  return value.toLocaleString(
    LOCALE,
    size >= 1000 ? { maximumFractionDigits: 0, useGrouping: 'min2' } : { maximumSignificantDigits: 4 },
  );
}

type Figure = number | null | undefined;

/** A format with the decimals that suit the largest of these values, so that they line up and compare at a glance. */
export function alike(values: Figure[]): (value: Figure) => string {
  const size = Math.max(0, ...values.map((value) => Math.abs(value ?? 0)));
  const small = size > 0 && size < 0.001 ? Math.min(20, 3 - Math.floor(Math.log10(size))) : 4;
  const digits = size >= 1000 ? 0 : size >= 100 ? 2 : small;
  const format = new Intl.NumberFormat(LOCALE, {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: 'negative',
  });
  return (value) => (typeof value === 'number' ? format.format(value) : NONE);
}

export const metric = (value: Figure): string => alike([value])(value);

/** Never rounds a part up to all, or down to nothing. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return share.toLocaleString(LOCALE, { style: 'percent', maximumFractionDigits: 1 });
}

export function dollars(value: number): string {
  return value.toLocaleString(LOCALE, { style: 'currency', currency: 'USD' });
}

export function signed(value: number, format: (size: number) => string): string {
  const size = format(Math.abs(value));
  return /[1-9]/.test(size) ? `${value < 0 ? '−' : '+'}${size}` : size;
}

export function seconds(value: number): string {
  if (value >= 90) return `${Math.floor(value / 60)} min ${Math.floor(value % 60)} s`;
  return `${value.toFixed(value < 10 ? 2 : 0)} s`;
}

export function bytes(size: number): string {
  const step = Math.min(3, Math.floor(Math.log10(Math.max(1, size)) / 3));
  return `${Number((size / 1000 ** step).toPrecision(3))} ${['B', 'kB', 'MB', 'GB'][step]}`;
}

export function moment(time: string): string {
  return new Date(time).toLocaleString(LOCALE, { dateStyle: 'medium', timeStyle: 'short' });
}

/** `gradient-boosting` as `Gradient boosting`. */
export function sentence(name: string): string {
  return name === 'onnx' ? 'ONNX' : name.charAt(0).toUpperCase() + name.slice(1).replaceAll('-', ' ');
}

/** Any text as a valid name for a dataset or a model. */
export function toName(text: string): string {
  return text
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 58)
    .replace(/^-|-$/g, '');
}

export function freeName(stem: string, taken: string[]): string {
  let name = stem;
  for (let copy = 2; taken.includes(name); copy++) name = `${stem}-${copy}`;
  return name;
}

export const sqlName = (column: string): string => `"${column.replaceAll('"', '""')}"`;
