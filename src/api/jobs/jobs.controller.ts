import { Controller, Get, Header, HttpCode, Param, Post, Query, StreamableFile } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { sendJson, sendPage } from '../http/raw-json';
import { ApiProblems } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import { asEvents } from './job-events';
import { jobDtoSchema, JobPath, type JobDto } from './job.dto';
import { JobsService } from './jobs.service';

@ApiTags('jobs')
@Controller('v1/jobs')
export class JobsController {
  constructor(private readonly jobs: JobsService) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: 'List jobs, newest first' })
  @ApiOkResponse({ schema: pageOf(jobDtoSchema) })
  listJobs(@Query() query: PageQueryDto): Promise<StreamableFile> {
    return this.jobs.list(query).then(sendPage);
  }

  @Get(':id')
  @Requires('read')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'Show a job' })
  @ApiOkResponse({ schema: refTo(jobDtoSchema) })
  getJob(@Param() path: JobPath): Promise<StreamableFile> {
    return this.jobs.get(path.id).then(sendJson);
  }

  @Get(':id/events')
  @Requires('read')
  @Header('cache-control', 'no-cache')
  @Header('x-accel-buffering', 'no')
  @ApiOperation({
    summary: 'Follow a job as server-sent events',
    description: "Each event's data is the job as JSON. The stream ends when the job does.",
  })
  @ApiOkResponse({ description: 'The events.', content: { 'text/event-stream': { schema: {} } } })
  async watchJob(@Param() path: JobPath, @CurrentCaller() caller: Caller): Promise<StreamableFile> {
    const { id } = await this.jobs.get(path.id);
    return new StreamableFile(asEvents(this.jobs.watch(id, caller.signal)), { type: 'text/event-stream' });
  }

  @Post(':id/cancel')
  @Requires('write')
  @HttpCode(200)
  @ApiOperation({ summary: 'Cancel a job' })
  @ApiOkResponse({ schema: refTo(jobDtoSchema) })
  @ApiProblems(409)
  cancelJob(@Param() path: JobPath): Promise<JobDto> {
    return this.jobs.cancel(path.id);
  }
}
