import { Controller, Delete, Get, HttpCode, Param, Post, Query, StreamableFile } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Job } from '../../jobs/queue/job';
import { datasetSchema, type Dataset } from '../../registry/datasets/dataset';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { sendPage } from '../http/raw-json';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { StartsJob } from '../jobs/job.decorators';
import { ApiProblems, textHeaders } from '../openapi/decorators';
import { binarySchema, pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import { ApiDatasetBody } from './dataset-body.decorator';
import { CreateDatasetQuery, DatasetPath, DeleteDatasetPath, DownloadQuery } from './datasets.dto';
import { DatasetsService } from './datasets.service';
import { DownloadsService } from './downloads.service';

@ApiTags('datasets')
@Controller('v1/datasets')
export class DatasetsController {
  constructor(
    private readonly datasets: DatasetsService,
    private readonly downloads: DownloadsService,
  ) {}

  @Post()
  @Requires('write')
  @StartsJob('DatasetJob', datasetSchema)
  @ApiOperation({
    summary: 'Make a dataset from files, a query, other datasets or the prediction log',
    description:
      'The body is one file as it is, several as a form, or JSON that names blobs, a query over another dataset, other datasets, or a model whose logged rows have outcomes. Formats are recognised by content. To pick a file here, set the media type to `application/octet-stream`; the example is generated trips.',
  })
  @ApiDatasetBody()
  createDataset(@Query() query: CreateDatasetQuery, @CurrentJobRequest() request: JobRequest): Promise<Job> {
    return this.datasets.create(query, request);
  }

  @Get()
  @Requires('read')
  @ApiOperation({ summary: 'List datasets' })
  @ApiOkResponse({ schema: pageOf(datasetSchema) })
  listDatasets(@Query() query: PageQueryDto): Promise<StreamableFile> {
    return this.datasets.list(query).then(sendPage);
  }

  @Get(':name')
  @Requires('read')
  @ApiOperation({ summary: 'Show a dataset, its columns and what was dropped' })
  @ApiOkResponse({ schema: refTo(datasetSchema) })
  getDataset(@Param() path: DatasetPath): Promise<Dataset> {
    return this.datasets.get(path.name);
  }

  @Get(':name/download')
  @Requires('read')
  @ApiOperation({ summary: 'Download every row of a dataset' })
  @ApiOkResponse({
    description: 'The rows, as one file.',
    content: {
      'text/csv': { schema: { type: 'string' } },
      'application/vnd.apache.parquet': { schema: binarySchema },
    },
    headers: textHeaders({ 'Content-Disposition': "A file name with the dataset's name." }),
  })
  @ApiProblems(422, 507)
  downloadDataset(
    @Param() path: DatasetPath,
    @Query() query: DownloadQuery,
    @CurrentCaller() caller: Caller,
  ): Promise<StreamableFile> {
    return this.downloads.download(path.name, query.format, caller.signal);
  }

  @Delete(':name')
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete a dataset', description: 'Models trained on it keep working.' })
  @ApiNoContentResponse()
  deleteDataset(@Param() path: DeleteDatasetPath): Promise<void> {
    return this.datasets.delete(path.name);
  }
}
