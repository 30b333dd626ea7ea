import { z } from 'zod';
import type { Selection } from '../frame';
import { numberFeature, type Encoder, type InputColumn } from './encoder';

const MAX_UNITS = 8;
const MIN_SHARE = 0.9;
const MIN_NUMBERS = 5;

const clock = /^(\d\d?):([0-5]\d)(?::[0-5]\d)?(?: ?([ap])\.?m\.?)?$/i;
const amount = /^[<>~≈≤≥]? ?([+-]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:[.,]\d+)?)\+? ?([^\d]{0,20}[23²³]?)$/;

/** The number in `998 CC`, `10+ years` or `1,200 sq. ft`, and what follows it. A time of day counts its hours. */
export function readQuantity(text: string): { value: number; unit: string } | undefined {
  if (text.length > 50) return undefined;
  const time = clock.exec(text);
  if (time) {
    const hour = time[3] ? (Number(time[1]) % 12) + (/p/i.test(time[3]) ? 12 : 0) : Number(time[1]);
    return { value: hour + Number(time[2]) / 60, unit: ':' };
  }
  const parts = amount.exec(text);
  if (!parts) return undefined;
  const value = Number(parts[1].replace(/,(?=\d{3}(?!\d))/g, '').replace(',', '.'));
  return { value, unit: parts[2].toLowerCase().replace(/(?<=..)s$/, '') };
}

export const quantitySchema = z.object({
  kind: z.literal('quantity'),
  inputs: z.array(z.int().nonnegative()).length(1),
  units: z.array(z.string()).describe('Where there are several, the unit is a feature too.'),
});
export type Quantity = z.infer<typeof quantitySchema>;

export const quantityEncoder: Encoder<Quantity> = {
  outputs: ({ units }, name) => [
    numberFeature(`${name}: number`),
    ...(units.length > 1 ? [{ name: `${name}: unit`, kind: 'category' as const, levels: units }] : []),
  ],
  compile:
    ({ inputs: [input], units }) =>
    (values, texts, at) => {
      const text = texts[input];
      const quantity = typeof text === 'string' ? readQuantity(text) : undefined;
      const unit = quantity ? units.indexOf(quantity.unit) : -1;
      // A number in a unit that training never saw is on an unknown scale. One without any is taken as it stands.
      values[at] = quantity && (unit >= 0 || quantity.unit === '') ? quantity.value : NaN;
      if (units.length > 1) values[at + 1] = unit < 0 ? NaN : unit;
    },
  fits: (_encoding, [input]) => input.format === 'text',
};

/** The few units that nearly all of a column's texts have, or undefined if they are not numbers with units. */
export function findUnits(textAt: NonNullable<InputColumn['textAt']>, rows: Selection): string[] | undefined {
  const counts = new Map<string, number>();
  const numbers = new Set<number>();
  let present = 0;
  for (const row of rows) {
    const text = textAt(row);
    if (text === null) continue;
    present++;
    const quantity = readQuantity(text);
    if (!quantity) continue;
    counts.set(quantity.unit, (counts.get(quantity.unit) ?? 0) + 1);
    numbers.add(quantity.value);
  }
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MAX_UNITS);
  const covered = commonest.reduce((sum, [, count]) => sum + count, 0);
  // Mostly bare numbers in a column of text are codes.
  const isQuantity = numbers.size >= MIN_NUMBERS && covered >= MIN_SHARE * present && commonest[0][0] !== '';
  return isQuantity ? commonest.map(([unit]) => unit).sort() : undefined;
}
