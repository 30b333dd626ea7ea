import { Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { PathParams } from '../http/inputs';
import { Route } from '../http/route';
import { StartsJob, type JobCall } from '../jobs/job-call';
import { jobAnswers, jobErrors, type JobDto } from '../jobs/job.dto';
import { UploadBody } from '../jobs/upload-body';
import type { ModelPath } from '../models/models.dto';
import { versionSchema } from '../../registry/models/version';
import { modelFileSchema } from '../../model/model-file';
import {
  exampleModel,
  importBlobsSchema,
  importPathSchema,
  importQuerySchema,
  type ImportQuery,
} from './imports.dto';
import { ImportsService } from './imports.service';

@ApiTags('models')
@Controller('v1/models/:name/imports')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post()
  @Route({
    scope: 'write',
    summary: 'Import a tipjar model or a Spark pipeline as a new version',
    description:
      'Send the JSON of `export?format=json`, or a zip of the folder that Spark\'s `PipelineModel.save` wrote. `{"blobs": ["pipelines/tips/"]}` names either of them, or that folder, in Blob storage.',
    streamsBody: true,
    returns: jobAnswers('ImportJob', versionSchema),
    errors: jobErrors,
  })
  @UploadBody({
    fields: { file: "A tipjar model's JSON, or a zipped Spark pipeline." },
    reference: {
      schema: z.union([modelFileSchema, importBlobsSchema]),
      examples: { 'a tipjar model': exampleModel },
    },
  })
  importVersion(
    @PathParams(importPathSchema) path: ModelPath,
    @StartsJob(importQuerySchema) call: JobCall<ImportQuery>,
  ): Promise<JobDto> {
    return this.imports.start(call, path.name);
  }
}
