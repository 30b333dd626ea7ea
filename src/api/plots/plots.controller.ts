import { applyDecorators, Controller, Get, Header, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Page } from '../../common/page';
import { Requires } from '../access/requires.decorator';
import { DatasetPath } from '../datasets/datasets.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { VersionPath } from '../models/models.dto';
import { ApiProblems } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { chartSchema, type Chart } from './charts/chart';
import {
  DatasetPictureQuery,
  DatasetPlotPath,
  DatasetPlotQuery,
  PictureQuery,
  plotLinkSchema,
  VersionPlotPath,
  type PlotLink,
} from './plots.dto';
import { PlotsService } from './plots.service';

/** A browser that opens an SVG treats it as a page, so it carries a policy of its own. */
export function AnswersWithSvg(): MethodDecorator {
  return applyDecorators(
    Header('content-type', 'image/svg+xml; charset=utf-8'),
    Header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'"),
    ApiOkResponse({
      description: 'The picture.',
      content: { 'image/svg+xml': { schema: { type: 'string' } } },
    }),
    ApiProblems(422),
  );
}

@ApiTags('explore')
@Controller('v1/datasets/:name/plots')
export class DatasetPlotsController {
  constructor(private readonly plots: PlotsService) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: "List a dataset's plots" })
  @ApiOkResponse({ schema: pageOf(plotLinkSchema) })
  listDatasetPlots(@Param() path: DatasetPath): Promise<Page<PlotLink>> {
    return this.plots.listForDataset(path.name);
  }

  @Get(':plot.svg')
  @Requires('read')
  @AnswersWithSvg()
  @ApiOperation({ summary: 'Draw a plot of a dataset' })
  async drawDatasetPlot(
    @Param() path: DatasetPlotPath,
    @Query() query: DatasetPictureQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(await this.plots.datasetChart(path, query, signal), query, signal);
  }

  @Get(':plot.json')
  @Requires('read')
  @ApiOperation({ summary: 'The data of a plot of a dataset' })
  @ApiOkResponse({ schema: refTo(chartSchema) })
  @ApiProblems(422)
  getDatasetPlot(
    @Param() path: DatasetPlotPath,
    @Query() query: DatasetPlotQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<Chart> {
    return this.plots.datasetChart(path, query, signal);
  }
}

@ApiTags('explore')
@Controller('v1/models/:name/versions/:ref/plots')
export class VersionPlotsController {
  constructor(private readonly plots: PlotsService) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: "List a version's plots" })
  @ApiOkResponse({ schema: pageOf(plotLinkSchema) })
  listVersionPlots(@Param() path: VersionPath): Promise<Page<PlotLink>> {
    return this.plots.listForVersion(path);
  }

  @Get(':plot.svg')
  @Requires('read')
  @AnswersWithSvg()
  @ApiOperation({ summary: 'Draw a plot of a version' })
  async drawVersionPlot(
    @Param() path: VersionPlotPath,
    @Query() query: PictureQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(await this.plots.versionChart(path), query, signal);
  }

  @Get(':plot.json')
  @Requires('read')
  @ApiOperation({ summary: 'The data of a plot of a version' })
  @ApiOkResponse({ schema: refTo(chartSchema) })
  getVersionPlot(@Param() path: VersionPlotPath): Promise<Chart> {
    return this.plots.versionChart(path);
  }
}
