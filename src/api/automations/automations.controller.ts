import { Body, Controller, Delete, Get, HttpCode, Param, Post, Put, Query } from '@nestjs/common';
import { ApiBody, ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Page } from '../../common/page';
import type { Job } from '../../jobs/queue/job';
import { automationSchema, type Automation } from '../../registry/automations/automation';
import { runSchema, type AutomationRun } from '../../registry/automations/run';
import { CurrentActor } from '../access/principal';
import { Requires } from '../access/requires.decorator';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { StartsJob } from '../jobs/job.decorators';
import { WaitQuery } from '../jobs/job.dto';
import { ModelPath } from '../models/models.dto';
import { ApiProblems } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import { ReasonDto } from '../validation/reason.dto';
import { SetAutomationDto } from './automations.dto';
import { AutomationsService } from './automations.service';

const example = {
  watch: 'incoming/*.csv',
  cron: '*/15 * * * *',
  retrain: { window: 'P365D' },
  keepVersions: 20,
};

@ApiTags('automation')
@Controller('v1/models/:name/automation')
export class AutomationsController {
  constructor(private readonly automations: AutomationsService) {}

  @Put()
  @Requires('write')
  @ApiOperation({
    summary: 'Score new files and learn from them, on a schedule',
    description: 'Files that have been handled stay so, and those that failed are tried again.',
  })
  @ApiBody({ type: SetAutomationDto, examples: { 'score and retrain': { value: example } } })
  @ApiOkResponse({ schema: refTo(automationSchema) })
  @ApiProblems(409, 422)
  setAutomation(
    @Param() path: ModelPath,
    @Body() body: SetAutomationDto,
    @CurrentActor() actor: string,
  ): Promise<Automation> {
    return this.automations.set(path.name, body, actor);
  }

  @Get()
  @Requires('read')
  @ApiOperation({ summary: "Show a model's automation" })
  @ApiOkResponse({ schema: refTo(automationSchema) })
  getAutomation(@Param() path: ModelPath): Promise<Automation> {
    return this.automations.get(path.name);
  }

  @Post('runs')
  @Requires('write')
  @StartsJob('AutomationJob', runSchema)
  @ApiOperation({ summary: 'Run the automation now' })
  createAutomationRun(
    @Param() path: ModelPath,
    @Query() _: WaitQuery,
    @CurrentJobRequest() request: JobRequest,
  ): Promise<Job> {
    return this.automations.start(path.name, request);
  }

  @Get('runs')
  @Requires('read')
  @ApiOperation({ summary: "List past runs, newest first, with each file's figures" })
  @ApiOkResponse({ schema: pageOf(runSchema) })
  listAutomationRuns(@Param() path: ModelPath, @Query() query: PageQueryDto): Promise<Page<AutomationRun>> {
    return this.automations.listRuns(path.name, query);
  }

  @Delete()
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({
    summary: 'Stop the automation',
    description: 'Its runs, and its record of the files that it has seen, stay.',
  })
  @ApiNoContentResponse()
  deleteAutomation(
    @Param() path: ModelPath,
    @Query() { reason }: ReasonDto,
    @CurrentActor() actor: string,
  ): Promise<void> {
    return this.automations.delete(path.name, { actor, reason });
  }
}
