import { Controller, Delete, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { PathParams, QueryParams } from '../http/inputs';
import { noContent, Route } from '../http/route';
import { StartsJob, type JobCall } from '../jobs/job-call';
import { jobAnswers, jobErrors, type JobDto } from '../jobs/job.dto';
import { UploadBody } from '../jobs/upload-body';
import { pageQuerySchema, pageSchema, type Page, type PageQuery } from '../../common/page';
import { generatedTripsCsv } from '../../data/recipes/taxi/generate';
import { datasetSchema, type Dataset } from '../../registry/datasets/dataset';
import {
  blobsBodySchema,
  datasetPathSchema,
  deleteDatasetPathSchema,
  uploadQuerySchema,
  type DatasetPath,
  type UploadQuery,
} from './datasets.dto';
import { DatasetsService } from './datasets.service';

@ApiTags('datasets')
@Controller('v1/datasets')
export class DatasetsController {
  constructor(private readonly datasets: DatasetsService) {}

  @Post()
  @Route({
    scope: 'write',
    summary: 'Make a dataset from files',
    description:
      'The body is one file as it is, several as a form, or JSON that names blobs. Formats are recognised by content. To pick a file here, set the media type to `application/octet-stream`; the example is generated trips.',
    streamsBody: true,
    returns: jobAnswers('DatasetJob', datasetSchema),
    errors: jobErrors,
  })
  @UploadBody({
    fields: {
      file: 'Files for the taxi and table recipes.',
      flights: "The flights recipe's BTS files.",
      weather: "The flights recipe's NOAA files.",
      stations: "The flights recipe's map from airports to weather stations.",
    },
    reference: {
      schema: blobsBodySchema,
      examples: { 'the files of a dataset': { blobs: ['datasets/trips/'] } },
    },
    csvExample: generatedTripsCsv(40, 1),
  })
  createDataset(@StartsJob(uploadQuerySchema) call: JobCall<UploadQuery>): Promise<JobDto> {
    return this.datasets.upload(call);
  }

  @Get()
  @Route({ scope: 'read', summary: 'List datasets', returns: pageSchema(datasetSchema) })
  listDatasets(@QueryParams(pageQuerySchema) query: PageQuery): Promise<Page<Dataset>> {
    return this.datasets.list(query);
  }

  @Get(':name')
  @Route({
    scope: 'read',
    summary: 'Show a dataset, its columns and what was dropped',
    returns: datasetSchema,
  })
  getDataset(@PathParams(datasetPathSchema) path: DatasetPath): Promise<Dataset> {
    return this.datasets.get(path.name);
  }

  @Delete(':name')
  @Route({
    scope: 'write',
    summary: 'Delete a dataset',
    description: 'Models trained on it keep working.',
    returns: noContent,
  })
  deleteDataset(@PathParams(deleteDatasetPathSchema) path: DatasetPath): Promise<void> {
    return this.datasets.delete(path.name);
  }
}
