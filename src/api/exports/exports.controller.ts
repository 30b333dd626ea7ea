import { Controller, Get, Param, Query, StreamableFile } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { modelFileSchema } from '../../model/model-file';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { VersionPath } from '../models/models.dto';
import { textHeaders } from '../openapi/decorators';
import { binarySchema, refTo } from '../openapi/schemas';
import { ExportQuery } from './exports.dto';
import { ExportsService } from './exports.service';

@ApiTags('models')
@Controller('v1/models/:name/versions/:ref/export')
export class ExportsController {
  constructor(private readonly exports: ExportsService) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: 'Download a version as JSON, ONNX or text' })
  @ApiOkResponse({
    description: 'The model, as one file.',
    content: {
      'application/json': { schema: refTo(modelFileSchema) },
      'application/octet-stream': { schema: binarySchema },
      'text/plain': { schema: { type: 'string' } },
    },
    headers: textHeaders({ 'Content-Disposition': 'A file name with the model and its version.' }),
  })
  exportVersion(
    @Param() path: VersionPath,
    @Query() query: ExportQuery,
    @CurrentCaller() caller: Caller,
  ): Promise<StreamableFile> {
    return this.exports.export(path.name, path.ref, query.format, caller.signal);
  }
}
