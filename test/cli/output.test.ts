import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { toName } from '../../src/cli/connection/upload-dataset';
import { curlCommand, shellWord } from '../../src/cli/output/shell';
import { printableJson, table } from '../../src/cli/output/text';

const onUnix = process.platform === 'win32' ? it.skip : it;
const anyText = fc.string({ unit: 'binary-ascii' });

onUnix('quotes any text so that a shell reads it back as one word', () => {
  const words = [...fc.sample(anyText, 300), '~', '*', '$HOME', "'"].map((word) => word.replaceAll('\0', ''));
  const printed = execFileSync('sh', [
    '-c',
    `printf '%s\\0' ${words.map((word) => shellWord(word, false)).join(' ')}`,
  ]);
  expect(printed.toString().split('\0').slice(0, -1)).toEqual(words);
});

it("leaves nothing in a body that Windows's command prompt would act on", () => {
  expect(curlCommand('http://h/p', { 'a&b': '5%' }, false, true)).toBe(
    String.raw`curl http://h/p -H "Content-Type: application/json" -d "{\"a\u0026b\":\"5\u0025\"}"`,
  );
});

it('prints JSON that has no control character and parses to the same text', () => {
  for (const text of [...fc.sample(anyText, 100), '\u009b31m', '\u202eabc']) {
    expect(printableJson(text)).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(JSON.parse(printableJson(text))).toBe(text);
  }
});

it('keeps each row of a table on one aligned line', () => {
  expect(
    table([
      ['a\nb\u0007', '1'],
      ['c', '2'],
    ]),
  ).toEqual(['a b  1', 'c    2']);
});

it.each([
  ['Sale Price (€)', 'sale-price'],
  ['_année', 'annee'],
  ['价格', ''],
])('makes a name of %s', (text, name) => expect(toName(text)).toBe(name));
