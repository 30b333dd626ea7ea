import { Readable } from 'node:stream';
import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { PathParams, QueryParams, signalOf } from '../http/inputs';
import { Route } from '../http/route';
import { pageQuerySchema, pageSchema, type Page, type PageQuery } from '../../common/page';
import { jobDtoSchema, jobPathSchema, type JobDto, type JobPath } from './job.dto';
import { JobsService } from './jobs.service';

const KEEP_ALIVE_MS = 15_000;

@ApiTags('jobs')
@Controller('v1/jobs')
export class JobsController {
  constructor(private readonly jobs: JobsService) {}

  @Get()
  @Route({ scope: 'read', summary: 'List jobs, newest first', returns: pageSchema(jobDtoSchema) })
  listJobs(@QueryParams(pageQuerySchema) query: PageQuery): Promise<Page<JobDto>> {
    return this.jobs.list(query);
  }

  @Get(':id')
  @Route({ scope: 'read', summary: 'Show a job', returns: jobDtoSchema, quiet: true })
  getJob(@PathParams(jobPathSchema) path: JobPath): Promise<JobDto> {
    return this.jobs.get(path.id);
  }

  @Get(':id/events')
  @Route({
    scope: 'read',
    summary: 'Follow a job as server-sent events',
    description: "Each event's data is the job as JSON. The stream ends when the job does.",
    returns: { 200: { description: 'The events.', content: { 'text/event-stream': { schema: {} } } } },
  })
  async watchJob(@PathParams(jobPathSchema) path: JobPath, @Res() reply: FastifyReply): Promise<void> {
    const { id } = await this.jobs.get(path.id);
    await reply
      .headers({
        'content-type': 'text/event-stream',
        'cache-control': 'no-cache',
        'x-accel-buffering': 'no',
      })
      .send(asEvents(this.jobs.watch(id, signalOf(reply))));
  }

  @Post(':id/cancel')
  @Route({ scope: 'write', summary: 'Cancel a job', returns: jobDtoSchema, errors: [409] })
  cancelJob(@PathParams(jobPathSchema) path: JobPath): Promise<JobDto> {
    return this.jobs.cancel(path.id);
  }
}

function asEvents(jobs: AsyncIterable<JobDto>): Readable {
  const events = new Readable({ read: () => undefined });
  // Proxies close a connection that stays silent.
  const keepAlive = setInterval(() => events.push(':\n\n'), KEEP_ALIVE_MS);
  const forward = async (): Promise<void> => {
    for await (const job of jobs) events.push(`data: ${JSON.stringify(job)}\n\n`);
  };
  // However the watch ends, the stream ends cleanly: a client that has seen no final state reconnects.
  const end = (): void => {
    clearInterval(keepAlive);
    events.push(null);
  };
  forward().then(end, end);
  return events;
}
