import { ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import { formats, type FormatName } from '../../model/exports/formats';

export class ExportQuery {
  @ApiPropertyOptional({
    description:
      '`json` is for another tipjar or `loadModel`, `onnx` for other runtimes, and `text` for reading.',
    enum: Object.keys(formats),
    default: 'json',
  })
  @IsIn(Object.keys(formats))
  format: FormatName = 'json';
}
