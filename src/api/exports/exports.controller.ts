import { Controller, Get, type StreamableFile } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { PathParams, QueryParams } from '../http/inputs';
import { Route } from '../http/route';
import { versionPathSchema, type VersionPath } from '../models/models.dto';
import { modelFileSchema } from '../../model/model-file';
import { ExportsService } from './exports.service';
import { formats, type FormatName } from '../../model/exports/formats';

const exportQuerySchema = z.object({
  format: z
    .enum(Object.keys(formats) as FormatName[])
    .default('json')
    .describe(
      '`json` is for another tipjar or `loadModel`, `onnx` for other runtimes, and `text` for reading.',
    ),
});
type ExportQuery = z.infer<typeof exportQuerySchema>;

@ApiTags('models')
@Controller('v1/models/:name/versions/:ref/export')
export class ExportsController {
  constructor(private readonly exports: ExportsService) {}

  @Get()
  @Route({
    scope: 'read',
    summary: 'Download a version as JSON, ONNX or text',
    returns: {
      200: {
        description: 'The model, as one file.',
        content: {
          'application/json': { schema: modelFileSchema },
          'application/octet-stream': { schema: { type: 'string', format: 'binary' } },
          'text/plain': { schema: { type: 'string' } },
        },
        headers: { 'Content-Disposition': 'A file name with the model and its version.' },
      },
    },
  })
  exportVersion(
    @PathParams(versionPathSchema) path: VersionPath,
    @QueryParams(exportQuerySchema) query: ExportQuery,
  ): Promise<StreamableFile> {
    return this.exports.export(path.name, path.ref, query.format);
  }
}
