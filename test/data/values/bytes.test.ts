import fc from 'fast-check';
import { ByteWriter } from '../../../src/data/values/byte-writer';
import { readStoredTime } from '../../../src/data/values/wall-times';

it('writes a number as JavaScript does', () => {
  const decimals = fc
    .tuple(fc.integer(), fc.integer({ min: 0, max: 9 }))
    .map(([n, d]) => Number(`${n}e-${d}`));
  const property = fc.property(fc.array(fc.oneof(fc.double(), decimals)), (numbers) => {
    const writer = new ByteWriter(1);
    for (const number of numbers) writer.addNumber(number);
    expect(Buffer.from(writer.bytes).toString()).toBe(numbers.join(''));
  });
  fc.assert(property, { numRuns: 3000, examples: [[[0, -0, 1e-4, -1e-5, 199_999.9999, 2e5, 100, NaN]]] });
});

it('reads a time from bytes as Date does, and nothing that Date would write otherwise', () => {
  const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const stored = (date: Date) => date.toJSON()?.slice(0, 19).replace('T', ' ');
  const slips = fc.option(fc.tuple(fc.nat(19), fc.constantFrom(...'0123456789 -:/a', '')));
  const property = fc.property(dates, slips, (date, slip) => {
    const text = slip ? [...stored(date)].toSpliced(slip[0], 1, slip[1]).join('') : stored(date);
    const read = new Date(`${text.replace(' ', 'T')}Z`);
    const expected = stored(read) === text && text >= '1000' ? read.getTime() / 1000 : NaN;
    expect(readStoredTime(Buffer.from(`x${text}x`), 1, 1 + text.length)).toBe(expected);
  });
  fc.assert(property, { numRuns: 5000 });
});
