import { z } from 'zod';
import { datasetPathSchema } from '../datasets/datasets.dto';
import { versionPathSchema } from '../models/models.dto';
import { nameSchema } from '../../common/names';
import { lookSchema } from './drawing/look';

const plot = nameSchema.describe('A name from the list of plots.');

export const datasetPlotPathSchema = datasetPathSchema.extend({
  plot: plot.meta({ example: 'tip-against-fare' }),
});
export type DatasetPlotPath = z.infer<typeof datasetPlotPathSchema>;

export const versionPlotPathSchema = versionPathSchema.extend({
  plot: plot.meta({ example: 'actual-against-predicted' }),
});
export type VersionPlotPath = z.infer<typeof versionPlotPathSchema>;

export const columnQuerySchema = z.object({
  column: z.string().optional().describe('The column that `distribution` shows. By default the first.'),
});
export type ColumnQuery = z.infer<typeof columnQuerySchema>;

export const datasetLookSchema = columnQuerySchema.extend(lookSchema.shape);
export type DatasetLook = z.infer<typeof datasetLookSchema>;

export const plotLinkSchema = z
  .object({
    name: nameSchema,
    title: z.string(),
    url: z.string().describe('The path of its picture.'),
    dataUrl: z.string().describe('The path of its data.'),
  })
  .meta({ id: 'Plot' });
export type PlotLink = z.infer<typeof plotLinkSchema>;
