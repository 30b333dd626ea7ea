import { Body, Controller, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { DatasetPath } from '../datasets/datasets.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { SqlDto } from '../validation/sql.dto';
import { chartSchema, type Chart } from './charts/chart';
import { AnswersWithSvg } from './plots.controller';
import { QueryPictureQuery, QueryPlotQuery } from './plots.dto';
import { PlotsService } from './plots.service';

const description =
  'The first column gives the labels or the x axis, and the columns of numbers after it the values.';
const examples = {
  'tips by hour': {
    value: { sql: 'select pickup_hour, avg(tip_amount) as mean_tip from data group by all order by 1' },
  },
};

@ApiTags('explore')
@Controller('v1/datasets/:name/query')
export class QueryPlotsController {
  constructor(private readonly plots: PlotsService) {}

  @Post('plot.svg')
  @Requires('read')
  @HttpCode(200)
  @AnswersWithSvg()
  @ApiOperation({ summary: "Draw a query's result", description })
  @ApiBody({ type: SqlDto, examples })
  async drawQuery(
    @Param() path: DatasetPath,
    @Query() query: QueryPictureQuery,
    @Body() { sql }: SqlDto,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(await this.plots.queryChart(path.name, sql, query.mark, signal), query, signal);
  }

  @Post('plot.json')
  @Requires('read')
  @HttpCode(200)
  @ApiOperation({ summary: "The data of the chart of a query's result", description })
  @ApiBody({ type: SqlDto, examples })
  @ApiOkResponse({ schema: refTo(chartSchema) })
  @ApiProblems(422)
  chartQuery(
    @Param() path: DatasetPath,
    @Query() query: QueryPlotQuery,
    @Body() { sql }: SqlDto,
    @CurrentCaller() { signal }: Caller,
  ): Promise<Chart> {
    return this.plots.queryChart(path.name, sql, query.mark, signal);
  }
}
