import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { VersionPath } from '../models/models.dto';
import { ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { chartSchema, type Chart } from './charts/chart';
import { AnswersWithSvg } from './plots.controller';
import { DependencePictureQuery, DependenceQuery } from './plots.dto';
import { PlotsService } from './plots.service';

const description =
  'The mean prediction over a sample of rows, with one feature set to each of a range of values.';

@ApiTags('explore')
@Controller('v1/models/:name/versions/:ref')
export class DependenceController {
  constructor(private readonly plots: PlotsService) {}

  @Get('partial-dependence.svg')
  @Requires('read')
  @AnswersWithSvg()
  @ApiProblems(409)
  @ApiOperation({ summary: "Draw a version's partial dependence on a feature", description })
  async drawPartialDependence(
    @Param() path: VersionPath,
    @Query() query: DependencePictureQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(await this.plots.dependenceChart(path, query, signal), query, signal);
  }

  @Get('partial-dependence.json')
  @Requires('read')
  @ApiOperation({ summary: "A version's partial dependence on a feature", description })
  @ApiOkResponse({ schema: refTo(chartSchema) })
  @ApiProblems(409, 422)
  getPartialDependence(
    @Param() path: VersionPath,
    @Query() query: DependenceQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<Chart> {
    return this.plots.dependenceChart(path, query, signal);
  }
}
