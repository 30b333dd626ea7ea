import { Controller, Param, Post, Query } from '@nestjs/common';
import { ApiExtraModels, ApiOperation, ApiTags, getSchemaPath } from '@nestjs/swagger';
import type { Job } from '../../jobs/queue/job';
import { modelFileSchema } from '../../model/model-file';
import { versionSchema } from '../../registry/models/version';
import { Requires } from '../access/requires.decorator';
import { BlobsDto } from '../jobs/blobs.dto';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { ApiUpload, StartsJob } from '../jobs/job.decorators';
import { refTo } from '../openapi/schemas';
import { exampleModel, ImportPath, ImportQuery } from './imports.dto';
import { ImportsService } from './imports.service';

@ApiTags('models')
@Controller('v1/models/:name/imports')
export class ImportsController {
  constructor(private readonly imports: ImportsService) {}

  @Post()
  @Requires('write')
  @StartsJob('ImportJob', versionSchema)
  @ApiOperation({
    summary: 'Import a model of tipjar, XGBoost, LightGBM, ONNX, MLflow or Spark as a new version',
    description:
      'The file is recognised by its content. Send the JSON of `export?format=json`, the file that XGBoost\'s or LightGBM\'s `save_model` wrote, an ONNX file, a zip of an MLflow model\'s folder, or a zip of the folder that Spark\'s `PipelineModel.save` wrote. `{"blobs": ["pipelines/tips/"]}` names any of them, or such a folder, in Blob storage.',
  })
  @ApiExtraModels(BlobsDto)
  @ApiUpload({
    fields: {
      file: "A model's file, or a zip of its folder.",
      check:
        'JSON with rows, as for `invocations`, and their expected `predictions`. A model that answers otherwise is refused.',
    },
    json: {
      schema: { anyOf: [refTo(modelFileSchema), { $ref: getSchemaPath(BlobsDto) }] },
      examples: { 'a tipjar model': { value: exampleModel } },
    },
  })
  importVersion(
    @Param() path: ImportPath,
    @Query() query: ImportQuery,
    @CurrentJobRequest() request: JobRequest,
  ): Promise<Job> {
    return this.imports.start(path.name, query, request);
  }
}
