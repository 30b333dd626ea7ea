import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { ForecastPath } from '../models/models.dto';
import { ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { chartSchema, type Chart } from './charts/chart';
import { AnswersWithSvg } from './plots.controller';
import { ForecastPictureQuery, ForecastQuery } from './plots.dto';
import { PlotsService } from './plots.service';

const description =
  "One series' latest rows, and the version's answers from there to its horizon. They count as no traffic.";

@ApiTags('explore')
@Controller('v1/models/:name/versions/:ref')
export class ForecastController {
  constructor(private readonly plots: PlotsService) {}

  @Get('forecast.svg')
  @Requires('read')
  @AnswersWithSvg()
  @ApiProblems(409, 422)
  @ApiOperation({ summary: "Draw a version's forecast against its history", description })
  async drawForecast(
    @Param() path: ForecastPath,
    @Query() query: ForecastPictureQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(await this.plots.forecastChart(path, query, signal), query, signal);
  }

  @Get('forecast.json')
  @Requires('read')
  @ApiOperation({ summary: "A version's forecast, with its history", description })
  @ApiOkResponse({ schema: refTo(chartSchema) })
  @ApiProblems(409, 422)
  getForecast(
    @Param() path: ForecastPath,
    @Query() query: ForecastQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<Chart> {
    return this.plots.forecastChart(path, query, signal);
  }
}
