import { Controller, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { UnreadBody, type RequestBody } from '../http/request-body';
import { ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { ApiDatasetBody } from './dataset-body.decorator';
import { PreviewQuery } from './datasets.dto';
import { previewSchema, type Preview } from './preview';
import { PreviewsService } from './previews.service';

@ApiTags('datasets')
@Controller('v1/dataset-previews')
export class PreviewsController {
  constructor(private readonly previews: PreviewsService) {}

  @Post()
  @Requires('write')
  @HttpCode(200)
  @ApiOperation({
    summary: 'Show how a dataset would be read, and store nothing',
    description: 'It takes the bodies and options of `POST /v1/datasets`.',
  })
  @ApiDatasetBody()
  @ApiOkResponse({ schema: refTo(previewSchema) })
  @ApiProblems(404, 413, 415, 422, 429, 507)
  previewDataset(
    @Query() query: PreviewQuery,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<Preview> {
    return this.previews.preview(query, body, caller.signal);
  }
}
