import { Controller, Get, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { datasetPathSchema, type DatasetPath } from '../datasets/datasets.dto';
import { PathParams, QueryParams, signalOf } from '../http/inputs';
import { Route } from '../http/route';
import { versionPathSchema, type VersionPath } from '../models/models.dto';
import { pageSchema, type Page } from '../../common/page';
import { chartSchema, type Chart } from './charts/chart';
import { lookSchema, type Look } from './drawing/look';
import {
  columnQuerySchema,
  datasetLookSchema,
  datasetPlotPathSchema,
  plotLinkSchema,
  versionPlotPathSchema,
  type ColumnQuery,
  type DatasetLook,
  type DatasetPlotPath,
  type PlotLink,
  type VersionPlotPath,
} from './plots.dto';
import { PlotsService } from './plots.service';

const picture = {
  200: { description: 'The picture.', content: { 'image/svg+xml': { schema: { type: 'string' } } } },
};

/** A browser that opens an SVG treats it as a page, so it carries a policy of its own. */
function asPicture(reply: FastifyReply, svg: string): string {
  reply
    .type('image/svg+xml; charset=utf-8')
    .header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'");
  return svg;
}

@ApiTags('explore')
@Controller('v1/datasets/:name/plots')
export class DatasetPlotsController {
  constructor(private readonly plots: PlotsService) {}

  @Get()
  @Route({ scope: 'read', summary: "List a dataset's plots", returns: pageSchema(plotLinkSchema) })
  listDatasetPlots(@PathParams(datasetPathSchema) path: DatasetPath): Promise<Page<PlotLink>> {
    return this.plots.listForDataset(path.name);
  }

  @Get(':plot.svg')
  @Route({ scope: 'read', summary: 'Draw a plot of a dataset', returns: picture, errors: [422] })
  async drawDatasetPlot(
    @PathParams(datasetPlotPathSchema) path: DatasetPlotPath,
    @QueryParams(datasetLookSchema) { column, ...look }: DatasetLook,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const signal = signalOf(reply);
    return asPicture(
      reply,
      await this.plots.draw(await this.plots.datasetChart(path, column, signal), look, signal),
    );
  }

  @Get(':plot.json')
  @Route({ scope: 'read', summary: 'The data of a plot of a dataset', returns: chartSchema, errors: [422] })
  getDatasetPlot(
    @PathParams(datasetPlotPathSchema) path: DatasetPlotPath,
    @QueryParams(columnQuerySchema) query: ColumnQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Chart> {
    return this.plots.datasetChart(path, query.column, signalOf(reply));
  }
}

@ApiTags('explore')
@Controller('v1/models/:name/versions/:ref/plots')
export class VersionPlotsController {
  constructor(private readonly plots: PlotsService) {}

  @Get()
  @Route({ scope: 'read', summary: "List a version's plots", returns: pageSchema(plotLinkSchema) })
  listVersionPlots(@PathParams(versionPathSchema) path: VersionPath): Promise<Page<PlotLink>> {
    return this.plots.listForVersion(path);
  }

  @Get(':plot.svg')
  @Route({ scope: 'read', summary: 'Draw a plot of a version', returns: picture, errors: [422] })
  async drawVersionPlot(
    @PathParams(versionPlotPathSchema) path: VersionPlotPath,
    @QueryParams(lookSchema) look: Look,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    return asPicture(
      reply,
      await this.plots.draw(await this.plots.versionChart(path), look, signalOf(reply)),
    );
  }

  @Get(':plot.json')
  @Route({ scope: 'read', summary: 'The data of a plot of a version', returns: chartSchema })
  getVersionPlot(@PathParams(versionPlotPathSchema) path: VersionPlotPath): Promise<Chart> {
    return this.plots.versionChart(path);
  }
}
