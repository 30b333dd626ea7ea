import {
  Injectable,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  type StreamableFile,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { map, mergeMap, type Observable } from 'rxjs';
import type { Job } from '../../jobs/queue/job';
import { callerOf } from '../http/caller';
import { sendJson } from '../http/raw-json';
import { parseFlag } from '../validation/decorators';
import { JobsService } from './jobs.service';

/** Answers with the job that a handler has submitted: at once with 202, or with its outcome under `?wait=true`. */
@Injectable()
export class JobResponseInterceptor implements NestInterceptor<Job, StreamableFile> {
  constructor(private readonly jobs: JobsService) {}

  intercept(context: ExecutionContext, next: CallHandler<Job>): Observable<StreamableFile> {
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const { wait = '' } = reply.request.query as { wait?: string };
    return next.handle().pipe(
      mergeMap((job) => {
        reply.header('location', `/v1/jobs/${job.id}`);
        if (parseFlag(wait)) return this.jobs.outcome(job.id, callerOf(context).signal);
        reply.status(202);
        return this.jobs.present(job);
      }),
      map(sendJson),
    );
  }
}
