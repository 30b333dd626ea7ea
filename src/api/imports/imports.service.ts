import { Injectable } from '@nestjs/common';
import type { ImportInput } from '../../jobs/imports/import.job';
import type { Job } from '../../jobs/queue/job';
import { BlobsDto } from '../jobs/blobs.dto';
import type { JobRequest } from '../jobs/job-request';
import { UploadsService } from '../jobs/uploads.service';
import { RequestValidationPipe } from '../validation/request-validation.pipe';
import { ImportQuery } from './imports.dto';

@Injectable()
export class ImportsService {
  constructor(
    private readonly uploads: UploadsService,
    private readonly validation: RequestValidationPipe,
  ) {}

  start(model: string, { recipe }: ImportQuery, request: JobRequest): Promise<Job> {
    return this.uploads.submit(
      'import',
      request,
      { recipe },
      async ({ reference }): Promise<ImportInput> => ({
        model,
        recipe,
        blobs: reference && (await this.validation.check(BlobsDto, reference)).blobs,
      }),
    );
  }
}
