import { Injectable, StreamableFile } from '@nestjs/common';
import { Registry } from '../../registry/models/registry';
import { formats, type FormatName } from '../../model/exports/formats';

@Injectable()
export class ExportsService {
  constructor(private readonly registry: Registry) {}

  async export(name: string, ref: string, format: FormatName): Promise<StreamableFile> {
    const version = await this.registry.requireVersion(name, ref);
    const { extension, mediaType, write } = formats[format];
    return new StreamableFile(Buffer.from(write(await this.registry.files.model(version))), {
      type: mediaType,
      disposition: `attachment; filename="${name}-${version.version}.${extension}"`,
    });
  }
}
