import type { CustomSeriesRenderItemAPI } from 'echarts';
import type { Axis, Chart, ChartOf, Series } from '../charts/chart';
import { categoryAxis, formatValue, type Option, printable, valueAxis } from './axes';
import type { Canvas } from './look';

/** An axis whose labels say what they are. */
const unnamed = { label: '' };

function figureOf(value: number, axis: Axis): string {
  if (axis.percent) return `${(100 * value).toFixed(1)}%`;
  return axis.whole ? value.toLocaleString('en-US') : formatValue(Number(value.toPrecision(4)), axis);
}

function bars(chart: ChartOf<'bars'>, canvas: Canvas): Option {
  const { colours } = canvas;
  const labels = chart.bars.map(({ label }) => label);
  const series = {
    type: 'bar',
    barMaxWidth: chart.horizontal ? 18 : 56,
    barCategoryGap: '25%',
    data: chart.bars.map(({ value }) => ({
      value,
      itemStyle: { color: value < 0 ? colours.contrast : colours.main, borderRadius: 2 },
    })),
  };
  if (!chart.horizontal) {
    return {
      xAxis: categoryAxis(chart.x, 'x', labels, canvas),
      yAxis: valueAxis(chart.y, 'y', canvas),
      series,
    };
  }
  const figures = chart.bars.map(({ value }) => figureOf(value, chart.x));
  const figureAxis = { ...categoryAxis(unnamed, 'y', figures, canvas), position: 'right' };
  const xAxis = { ...valueAxis(chart.x, 'x', canvas), splitNumber: canvas.width < 480 ? 2 : 4 };
  return { xAxis, yAxis: [categoryAxis(unnamed, 'y', labels, canvas), figureAxis], series };
}

/** Each entry's label stands over its own rule, since a trial's parameters need the whole width. */
function ranking(chart: ChartOf<'ranking'>, canvas: Canvas): Option {
  const { colours, width, height } = canvas;
  const entries = chart.entries.slice(0, Math.floor((height - 125) / 29));
  const labels = entries.map(({ label }) => label);
  const figures = entries.map(({ value }) => value.toPrecision(4));
  const overRule = { inside: true, margin: 0, verticalAlign: 'bottom', padding: [0, 0, 6, 0], fontSize: 11 };
  const room = { width: width - 110, overflow: 'truncate', ellipsis: '…', interval: 0, color: colours.text };
  return {
    xAxis: { ...valueAxis(chart.x, 'x', canvas, false), scale: true },
    yAxis: [
      { ...categoryAxis(unnamed, 'y', labels, canvas), axisLabel: { ...overRule, ...room } },
      { ...categoryAxis(unnamed, 'y', figures, canvas), position: 'right' },
    ],
    series: {
      type: 'scatter',
      symbolSize: 9,
      markLine: {
        symbol: 'none',
        z: 1,
        label: { show: false },
        lineStyle: { type: 'solid', color: colours.rule },
        data: entries.map((_, yAxis) => ({ yAxis })),
      },
      data: entries.map(({ value }, rank) => ({
        value: [value, rank],
        itemStyle: { color: rank === 0 ? colours.contrast : colours.main, opacity: 1 },
      })),
    },
  };
}

function histogram(chart: ChartOf<'histogram'>, canvas: Canvas): Option {
  const renderItem = (_: unknown, api: CustomSeriesRenderItemAPI): Option => {
    const [left, top] = api.coord([api.value(0), api.value(2)]);
    const [right, bottom] = api.coord([api.value(1), 0]);
    // A bin that holds any row stays visible.
    const height = Math.max(1, bottom - top);
    const shape = { x: left + 0.5, y: bottom - height, width: Math.max(1, right - left - 1), height };
    return { type: 'rect', shape, style: { fill: canvas.colours.main } };
  };
  const data = chart.bins.filter(({ rows }) => rows > 0).map(({ from, to, rows }) => [from, to, rows]);
  return {
    xAxis: { ...valueAxis(chart.x, 'x', canvas, false), scale: true },
    yAxis: valueAxis(chart.y, 'y', canvas),
    series: { type: 'custom', renderItem, encode: { x: [0, 1], y: 2 }, data },
  };
}

function boxes(chart: ChartOf<'boxes'>, canvas: Canvas): Option {
  const labels = chart.boxes.map(({ label }) => label);
  return {
    xAxis: categoryAxis(chart.x, 'x', labels, canvas),
    yAxis: valueAxis(chart.y, 'y', canvas),
    series: {
      type: 'boxplot',
      boxWidth: [7, 44],
      itemStyle: { color: canvas.colours.soft, borderColor: canvas.colours.main, borderWidth: 1.5 },
      data: chart.boxes.map(({ low, q1, median, q3, high }) => [low, q1, median, q3, high]),
    },
  };
}

function grid(chart: ChartOf<'grid'>, canvas: Canvas): Option {
  const { colours } = canvas;
  const values = chart.cells.map(({ value }) => value);
  const [min, max] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  return {
    xAxis: categoryAxis(chart.x, 'x', chart.xLabels, canvas),
    yAxis: categoryAxis(chart.y, 'y', chart.yLabels, canvas),
    visualMap: {
      min,
      max: max > min ? max : min + 1,
      orient: 'horizontal',
      left: 'center',
      bottom: 6,
      itemWidth: 10,
      itemHeight: 90,
      text: [max.toFixed(2), `${chart.value.label}   ${min.toFixed(2)}`],
      textStyle: { color: colours.muted },
      inRange: { color: colours.ramp },
    },
    series: {
      type: 'heatmap',
      itemStyle: { borderColor: colours.surface, borderWidth: 1.5 },
      data: chart.cells.map(({ x, y, value }) => [chart.xLabels.indexOf(x), chart.yLabels.indexOf(y), value]),
    },
  };
}

function dots({ name, points }: Series, color: string, { width }: Canvas): Option {
  const most = Math.max(1, ...points.map(({ rows = 1 }) => rows));
  const [least, largest] = points.length > 40 ? [2, Math.min(22, width / 28)] : [5, 18];
  return {
    name,
    type: 'scatter',
    clip: false,
    itemStyle: { color, opacity: 0.6 },
    data: points.map(({ x, y, rows = 1 }) => ({
      value: [x, y],
      symbolSize: least + (largest - least) * Math.cbrt((rows - 1) / most),
    })),
  };
}

function line({ name, mark, points }: Series, color: string): Option {
  return {
    name,
    type: 'line',
    symbol: 'none',
    clip: false,
    itemStyle: { color, opacity: 0 },
    lineStyle: mark === 'guide' ? { color, width: 1.25, type: [4, 4] } : { color, width: 2.25 },
    data: points.map(({ x, y }) => [x, y]),
  };
}

/** A value a hair below zero would otherwise cost the axis a whole empty step. */
function fromZeroIfNearly({ min, max }: { min: number; max: number }): number | null {
  return min < 0 && -min < 0.02 * max ? 0 : null;
}

function xy(chart: ChartOf<'xy'>, canvas: Canvas): Option {
  const { main, further, muted } = canvas.colours;
  const measured = chart.series.filter(({ mark }) => mark !== 'guide');
  const colourOf = (one: Series): string => [main, ...further][measured.indexOf(one)] ?? muted;
  const legend = {
    bottom: 8,
    left: 'center',
    itemWidth: 18,
    itemHeight: 9,
    itemGap: 22,
    textStyle: { color: canvas.colours.muted },
    formatter: (name: string) => printable(name),
  };
  return {
    xAxis: { ...valueAxis(chart.x, 'x', canvas), min: chart.x.range?.[0] ?? fromZeroIfNearly, scale: true },
    yAxis: { ...valueAxis(chart.y, 'y', canvas), min: chart.y.range?.[0] ?? fromZeroIfNearly, scale: true },
    series: chart.series.map((one) =>
      one.mark === 'dots' ? dots(one, colourOf(one), canvas) : line(one, colourOf(one)),
    ),
    ...(chart.series.length > 1 && { legend }),
  };
}

const byKind: { [Kind in Chart['kind']]: (chart: ChartOf<Kind>, canvas: Canvas) => Option } = {
  bars,
  ranking,
  histogram,
  boxes,
  grid,
  xy,
};

/** The axes, series and key of a chart, as ECharts options. */
export function marksOf<Kind extends Chart['kind']>(
  chart: ChartOf<Kind> & { kind: Kind },
  canvas: Canvas,
): Option {
  return byKind[chart.kind](chart, canvas);
}
