import fc from 'fast-check';
import type { Chart } from '../../../src/api/plots/charts/chart';
import { drawSvg } from '../../../src/api/plots/drawing/svg';

const look = { theme: 'light', width: 900, height: 420 } as const;
const tagsOf = (svg: string) =>
  [...new Set([...svg.matchAll(/<([a-zA-Z][^\s>/]*)/g)].map(([, tag]) => tag))].sort();

function barsOf(text: string, horizontal = false): Chart {
  const frame = { title: text, subtitle: text, x: { label: text }, y: { label: text } };
  return { kind: 'bars', horizontal, ...frame, bars: [{ label: text, value: 3 }] };
}

it('draws the title, both axes and the labels as text', () => {
  const svg = drawSvg(
    {
      kind: 'bars',
      title: 'Tips',
      subtitle: '2 trips',
      x: { label: 'Vendor' },
      y: { label: 'Tip (US$)' },
      bars: [{ label: 'VTS', value: 2 }],
    },
    look,
  );
  for (const words of ['Tips', '2 trips', 'Vendor', 'Tip (US$)', 'VTS'])
    expect(svg).toContain(`>${words}</text>`);
  expect(svg).toMatch(/^<svg width="900" height="420"[^>]* role="img"><title>Tips<\/title>/);
});

it.each([
  ['<script>a</script>', '&lt;script&gt;a&lt;/script&gt;'],
  ['{value} $& {a|b}', '{value} $&amp; {a|b}'],
  ['__proto__', ' __proto__'],
  ['constructor', ' constructor'],
  ['a\u0000b\nc', 'a b c'],
])('keeps %j as text', (text, written) => {
  expect(drawSvg(barsOf(text, true), look).split(`>${written}</text>`)).toHaveLength(5);
});

it('counts an axis of tiny numbers in a power of ten', () => {
  const frame = { title: '', subtitle: '', x: { label: 'x' }, y: { label: 'y' } };
  const [low, high] = [1e-30, 7e-30];
  const points = [low, high].map((x) => ({ x, y: x }));
  const box = { label: 'a', low, q1: low, median: low, q3: high, high, rows: 2 };
  const charts: [Chart, string[]][] = [
    [{ ...frame, kind: 'xy', series: [{ name: 'a', mark: 'line', points }] }, ['x', 'y']],
    [{ ...frame, kind: 'histogram', bins: [{ from: low, to: high, rows: 2 }] }, ['x']],
    [{ ...frame, kind: 'ranking', entries: points.map(({ x }) => ({ label: 'a', value: x })) }, ['x']],
    [{ ...frame, kind: 'bars', bars: [{ label: 'a', value: high }] }, ['y']],
    [{ ...frame, kind: 'bars', horizontal: true, bars: [{ label: 'a', value: high }] }, ['x']],
    [{ ...frame, kind: 'boxes', boxes: [box] }, ['y']],
  ];
  for (const [chart, sides] of charts) {
    const svg = drawSvg(chart, look);
    expect(['x', 'y'].filter((side) => svg.includes(`>${side} (× 1e-30)<`))).toEqual(sides);
    expect(svg).toContain('>4</text>');
  }
});

it('leaves every object as it was after drawing the names of their built-in properties', () => {
  for (const text of ['__proto__', 'constructor', `__proto__${'m'.repeat(99)}`])
    drawSvg(barsOf(text, true), look);
  expect([Object.keys(Object.prototype), Object.keys(Object)]).toEqual([[], []]);
});

it('adds no element and no character that XML forbids, whatever the text', () => {
  const usual = tagsOf(drawSvg(barsOf('plain'), look));
  const piece = fc.oneof(
    fc.constantFrom('<b>', '</text>', '"', '&', ']]>', '\ud800', '\u0008'),
    fc.string({ unit: 'binary' }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), fc.boolean(), (pieces, horizontal) => {
      const svg = drawSvg(barsOf(`x${pieces.join('')}`, horizontal), look);
      expect(tagsOf(svg)).toEqual(usual);
      expect(svg.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}]|&(?!amp;|lt;|gt;|quot;|#39;)/u);
    }),
    { numRuns: 40 },
  );
});
