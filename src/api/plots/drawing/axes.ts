import type { Axis } from '../charts/chart';
import type { Canvas } from './look';

/** Part of an ECharts option. */
export type Option = Record<string, unknown>;

const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 });
const plain = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 8, useGrouping: false });

export function formatValue(value: number, axis: Axis): string {
  if (axis.percent) return `${Number((100 * value).toPrecision(3))}%`;
  const size = Math.abs(value);
  if (size >= 1e15 || (size < 1e-4 && size > 0)) return Number(value.toPrecision(4)).toExponential();
  return axis.whole || (size >= 100_000 && value % 1000 === 0) ? compact.format(value) : plain.format(value);
}

/**
 * ECharts caches the widths of texts and of their beginnings in a plain object, where a text such as `__proto__`
 * makes it write to `Object.prototype`. A leading space keeps those words from being keys.
 */
function unlikeAnyKey(text: string): string {
  return Object.getOwnPropertyNames(Object.prototype).some((key) => text.startsWith(key)) ? ` ${text}` : text;
}

/** Users' text on one line, without the characters that XML forbids. */
export function printable(text: string, most = 200): string {
  const letters = [...unlikeAnyKey(text).replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ')];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : letters.join('');
}

function base(axis: Axis, side: 'x' | 'y', { colours, width, height }: Canvas): Option {
  return {
    name: printable(axis.label),
    nameLocation: 'middle',
    nameGap: 28,
    nameMoveOverlap: true,
    nameTruncate: { maxWidth: side === 'x' ? width - 60 : height - 90 },
    nameTextStyle: { color: colours.muted, fontSize: 12, textMargin: 8 },
    axisTick: { show: false },
    axisLine: { show: side === 'x', onZero: false, lineStyle: { color: colours.axis } },
    splitLine: { show: false },
  };
}

export function valueAxis(axis: Axis, side: 'x' | 'y', canvas: Canvas, lines = true): Option {
  const { colours, width } = canvas;
  const label = { color: colours.muted, fontSize: 12, hideOverlap: true };
  return {
    ...base(axis, side, canvas),
    type: axis.time ? 'time' : 'value',
    min: axis.range?.[0],
    max: axis.range?.[1],
    interval: axis.range && (axis.range[1] - axis.range[0]) / 4,
    minInterval: axis.whole ? 1 : 0,
    splitNumber: side === 'x' && width < 480 ? 3 : 5,
    splitLine: { show: lines, lineStyle: { color: colours.rule } },
    axisLabel: axis.time ? label : { ...label, formatter: (value: number) => formatValue(value, axis) },
  };
}

export function categoryAxis(axis: Axis, side: 'x' | 'y', labels: string[], canvas: Canvas): Option {
  const label = { color: canvas.colours.muted, fontSize: 12 };
  const room = { overflow: 'truncate', ellipsis: '…', width: Math.round(canvas.width * 0.42), interval: 0 };
  // Counted labels can be skipped, since a reader fills them in; names cannot.
  const named = labels.some((text) => Number.isNaN(Number(text)));
  const crowded =
    labels.length * (8 * Math.max(...labels.map(({ length }) => length)) + 4) > canvas.width - 90;
  const across = named
    ? { ...room, width: 70, rotate: crowded ? 90 : 0 }
    : { interval: crowded ? Math.ceil((labels.length * 30) / canvas.width) - 1 : 0, hideOverlap: true };
  return {
    ...base(axis, side, canvas),
    type: 'category',
    data: labels.map((text) => printable(text)),
    inverse: side === 'y',
    axisLabel: { ...label, ...(side === 'y' ? room : across) },
  };
}
