import { Injectable, StreamableFile } from '@nestjs/common';
import { formats, type FormatName } from '../../model/exports/formats';
import { Registry } from '../../registry/models/registry';
import { streamOf } from '../http/pieces';
import { ModelFilesService } from '../models/model-files.service';

@Injectable()
export class ExportsService {
  constructor(
    private readonly registry: Registry,
    private readonly files: ModelFilesService,
  ) {}

  async export(name: string, ref: string, format: FormatName, signal: AbortSignal): Promise<StreamableFile> {
    const version = await this.registry.requireVersion(name, ref);
    const { extension, mediaType } = formats[format];
    const disposition = `attachment; filename="${name}-${version.version}.${extension}"`;
    return streamOf(await this.files.export(version, format, signal), { type: mediaType, disposition });
  }
}
