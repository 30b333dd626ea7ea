import { Injectable } from '@nestjs/common';
import type { JobCall } from '../jobs/job-call';
import type { JobDto } from '../jobs/job.dto';
import { JobsService } from '../jobs/jobs.service';
import { validate } from '../../common/validate';
import type { ImportInput } from '../../jobs/imports/import.job';
import { importBlobsSchema, type ImportQuery } from './imports.dto';

@Injectable()
export class ImportsService {
  constructor(private readonly jobs: JobsService) {}

  start(call: JobCall<ImportQuery>, model: string): Promise<JobDto> {
    return this.jobs.startWithUpload(call, 'import', ({ reference }): ImportInput => ({
      model,
      recipe: call.query.recipe,
      blobs: reference && validate(importBlobsSchema, reference, 'body').blobs,
    }));
  }
}
