import { applyDecorators, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { fileBodies } from '../predictions/predictions.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath } from '../models/models.dto';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { AnswersWithSvg } from '../plots/plots.controller';
import { PlotsService } from '../plots/plots.service';
import { ReadOptionsDto } from '../validation/read-options.dto';
import { WindowQuery } from '../validation/window.dto';
import { OutcomesService } from './outcomes.service';
import { performanceChart } from './performance-chart';
import {
  outcomesBodySchema,
  outcomesReceiptSchema,
  PerformancePictureQuery,
  performanceSchema,
  type OutcomesReceipt,
  type Performance,
} from './performance.dto';
import { PerformanceService } from './performance.service';

function ApiOutcomes(summary: string): MethodDecorator {
  return applyDecorators(
    ApiOperation({
      summary,
      description:
        'Each row has a `prediction_id` and the target under its own name. A repeat changes nothing, and a later value corrects an earlier one. It needs `TIPJAR_PREDICTION_LOG=true`.',
    }),
    ApiBodyTypes({
      'application/json': {
        schema: refTo(outcomesBodySchema),
        examples: { 'one tip': { value: { rows: [{ prediction_id: 'a1', tip_amount: 2.5 }] } } },
      },
      ...fileBodies,
      'text/csv': {
        schema: { type: 'string' },
        examples: { 'one tip': { value: 'prediction_id,tip_amount\na1,2.5\n' } },
      },
    }),
    ApiOkResponse({ schema: refTo(outcomesReceiptSchema) }),
    ApiProblems(404, 422, 507),
  );
}

@ApiTags('performance')
@Controller('v1')
export class PerformanceController {
  constructor(
    private readonly outcomes: OutcomesService,
    private readonly performance: PerformanceService,
    private readonly plots: PlotsService,
  ) {}

  @Post('models/:name/outcomes')
  @Requires('outcomes')
  @HttpCode(200)
  @ApiOutcomes('Report what really happened')
  recordOutcomes(
    @Param() path: ModelPath,
    @Query() query: ReadOptionsDto,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<OutcomesReceipt> {
    return this.outcomes.record([path.name], query, body, caller.signal);
  }

  @Post('tips/outcomes')
  @Requires('outcomes')
  @HttpCode(200)
  @ApiOutcomes('Report the real tips, for both models')
  recordTipOutcomes(
    @Query() query: ReadOptionsDto,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<OutcomesReceipt> {
    return this.outcomes.record(['tip-amount', 'tipped'], query, body, caller.signal);
  }

  @Get('models/:name/performance')
  @Requires('read')
  @ApiOperation({ summary: "Each version's accuracy on live rows, beside its test figures" })
  @ApiOkResponse({ schema: refTo(performanceSchema) })
  @ApiProblems(422)
  getPerformance(
    @Param() path: ModelPath,
    @Query() query: WindowQuery,
    @CurrentCaller() caller: Caller,
  ): Promise<Performance> {
    return this.performance.measure(path.name, query, caller.signal);
  }

  @Get('models/:name/performance.svg')
  @Requires('read')
  @AnswersWithSvg()
  @ApiOperation({ summary: 'Draw the live accuracy by day' })
  async drawPerformance(
    @Param() path: ModelPath,
    @Query() query: PerformancePictureQuery,
    @CurrentCaller() { signal }: Caller,
  ): Promise<string> {
    return this.plots.draw(
      performanceChart(await this.performance.measure(path.name, query, signal)),
      query,
      signal,
    );
  }
}
