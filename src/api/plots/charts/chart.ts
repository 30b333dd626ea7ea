import { z } from 'zod';

const axis = z
  .object({
    label: z.string().describe('What the axis measures, with its unit.'),
    percent: z.boolean().optional().describe('The values are shares from 0 to 1, drawn as percentages.'),
    whole: z.boolean().optional().describe('Only whole numbers make sense here.'),
    time: z.boolean().optional().describe('The values are wall times, as milliseconds since 1970.'),
    range: z.array(z.number()).length(2).optional().describe('Where the axis starts and ends.'),
  })
  .meta({ id: 'PlotAxis' });
export type Axis = z.infer<typeof axis>;

const rows = z.int().describe('The rows that it stands for.');
const frame = { title: z.string(), subtitle: z.string(), x: axis, y: axis };

const bars = z.object({
  kind: z.literal('bars'),
  ...frame,
  horizontal: z.boolean().optional().describe('The labels run down the y axis.'),
  bars: z.array(z.object({ label: z.string(), value: z.number(), rows: rows.optional() })),
});

const ranking = z.object({
  kind: z.literal('ranking'),
  ...frame,
  entries: z
    .array(z.object({ label: z.string(), value: z.number() }))
    .describe('Best first. The picture shows as many as fit.'),
});

const histogram = z.object({
  kind: z.literal('histogram'),
  ...frame,
  bins: z.array(z.object({ from: z.number(), to: z.number(), rows })),
});

const boxes = z.object({
  kind: z.literal('boxes'),
  ...frame,
  boxes: z
    .array(
      z.object({
        label: z.string(),
        low: z.number(),
        q1: z.number(),
        median: z.number(),
        q3: z.number(),
        high: z.number(),
        rows,
      }),
    )
    .describe('`low` and `high` are the 5th and 95th percentiles.'),
});

const grid = z.object({
  kind: z.literal('grid'),
  ...frame,
  value: axis,
  xLabels: z.array(z.string()),
  yLabels: z.array(z.string()),
  cells: z.array(z.object({ x: z.string(), y: z.string(), value: z.number(), rows })),
});

const point = z.object({ x: z.number(), y: z.number(), rows: rows.optional() });
export type Point = z.infer<typeof point>;

const series = z.object({
  name: z.string(),
  mark: z.enum(['line', 'dots', 'guide']).describe('A guide is a dashed line to compare with.'),
  points: z.array(point),
});
export type Series = z.infer<typeof series>;

const xy = z.object({ kind: z.literal('xy'), ...frame, series: z.array(series) });

/** A plot's numbers and words, with nothing about how it looks. */
export const chartSchema = z
  .discriminatedUnion('kind', [bars, ranking, histogram, boxes, grid, xy])
  .meta({ id: 'PlotData' });
export type Chart = z.infer<typeof chartSchema>;
export type ChartOf<Kind extends Chart['kind']> = Extract<Chart, { kind: Kind }>;

/** What a plot computes. Its entry in the table gives the title, unless it has a better one. */
export type ChartBody = {
  [Kind in Chart['kind']]: Omit<ChartOf<Kind>, 'title'> & { title?: string };
}[Chart['kind']];
