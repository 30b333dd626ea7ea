import { ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { IsIn, IsString, Length } from 'class-validator';
import { z } from 'zod';
import { nameSchema } from '../../common/names';
import { DatasetPath } from '../datasets/datasets.dto';
import { VersionPath } from '../models/models.dto';
import { IsName, IsQueryInt, MayBeOmitted } from '../validation/decorators';
import { queryMarks, type QueryMark } from './datasets/query-chart';
import type { Look } from './drawing/look';

const PLOT = 'A name from the list of plots.';
const MAX_WHERE_CHARACTERS = 4000;
const themes = ['light', 'dark'];

export class DatasetPlotPath extends DatasetPath {
  @IsName({ description: PLOT, example: 'tip-against-fare' })
  plot!: string;
}

export class VersionPlotPath extends VersionPath {
  @IsName({ description: PLOT, example: 'actual-against-predicted' })
  plot!: string;
}

export class DatasetPlotQuery {
  @ApiPropertyOptional({ description: 'The column that `distribution` shows. By default the first.' })
  @MayBeOmitted()
  @IsString()
  column?: string;

  @ApiPropertyOptional({
    description: 'A SQL condition, such as `fare_amount < 50`. Only the rows that meet it are plotted.',
    minLength: 1,
    maxLength: MAX_WHERE_CHARACTERS,
  })
  @MayBeOmitted()
  @Length(1, MAX_WHERE_CHARACTERS)
  @IsString()
  where?: string;
}

export class PictureQuery implements Look {
  @ApiPropertyOptional({ type: String, enum: themes, default: 'light' })
  @IsIn(themes)
  theme: Look['theme'] = 'light';

  @ApiPropertyOptional({
    description: 'In pixels. Text keeps its size.',
    type: 'integer',
    minimum: 280,
    maximum: 2000,
    default: 720,
  })
  @IsQueryInt(280, 2000)
  width: number = 720;

  @ApiPropertyOptional({
    description: 'In pixels.',
    type: 'integer',
    minimum: 240,
    maximum: 2000,
    default: 420,
  })
  @IsQueryInt(240, 2000)
  height: number = 420;
}

export class DatasetPictureQuery extends IntersectionType(DatasetPlotQuery, PictureQuery) {}

export class QueryPlotQuery {
  @ApiPropertyOptional({
    description: 'By default bars for labels, a line along rising numbers or times, and otherwise dots.',
    enum: queryMarks,
  })
  @MayBeOmitted()
  @IsIn(queryMarks)
  mark?: QueryMark;
}

export class QueryPictureQuery extends IntersectionType(QueryPlotQuery, PictureQuery) {}

export class DependenceQuery {
  @ApiPropertyOptional({ description: 'The feature to vary. By default the most important.' })
  @MayBeOmitted()
  @IsString()
  feature?: string;

  @ApiPropertyOptional({
    description: 'Among several classes. By default the one whose probability moves most.',
  })
  @MayBeOmitted()
  @IsString()
  class?: string;

  @MayBeOmitted()
  @IsName({
    required: false,
    description: 'The rows to average over. By default those that the version was trained on.',
  })
  dataset?: string;
}

export class DependencePictureQuery extends IntersectionType(DependenceQuery, PictureQuery) {}

export class ForecastQuery {
  @ApiPropertyOptional({
    description:
      "A value for each of the version's series columns, as `a,b` or a JSON array. By default the series with the most rows.",
  })
  @MayBeOmitted()
  @IsString()
  series?: string;

  @MayBeOmitted()
  @IsName({
    required: false,
    description: 'The history. By default the rows that the version was trained on.',
  })
  dataset?: string;
}

export class ForecastPictureQuery extends IntersectionType(ForecastQuery, PictureQuery) {}

export const plotLinkSchema = z
  .object({
    name: nameSchema,
    title: z.string(),
    url: z.string().describe('The path of its picture.'),
    dataUrl: z.string().describe('The path of its data.'),
  })
  .meta({ id: 'Plot' });
export type PlotLink = z.infer<typeof plotLinkSchema>;
