import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { ModelPath, VersionChoice, VersionPath } from '../models/models.dto';
import { refTo } from '../openapi/schemas';
import { typicalRowSchema, type TypicalRowDto } from './signatures.dto';
import { SignaturesService } from './signatures.service';

@ApiTags('models')
@Controller('v1/models/:name')
export class SignaturesController {
  constructor(private readonly signatures: SignaturesService) {}

  @Get('openapi.json')
  @Requires('read')
  @ApiOperation({
    summary: "A model's own OpenAPI document",
    description:
      'Its predict route, with its columns, types and levels. Swagger UI shows it at `/docs?model=NAME`.',
  })
  @ApiOkResponse({
    description: 'An OpenAPI 3.1 document.',
    schema: { type: 'object', additionalProperties: true },
  })
  getModelDocument(@Param() path: ModelPath, @Query() query: VersionChoice): Promise<object> {
    return this.signatures.document(path.name, query.version);
  }

  @Get('versions/:ref/typical-row')
  @Requires('read')
  @ApiOperation({ summary: 'A typical row for a version, ready to send to it' })
  @ApiOkResponse({ schema: refTo(typicalRowSchema) })
  getTypicalRow(@Param() path: VersionPath): Promise<TypicalRowDto> {
    return this.signatures.typicalRow(path.name, path.ref);
  }
}
