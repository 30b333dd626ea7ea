import {
  Body,
  Controller,
  Delete,
  Get,
  Headers,
  HttpCode,
  Param,
  Post,
  Put,
  Query,
  UseInterceptors,
} from '@nestjs/common';
import {
  ApiBody,
  ApiHeader,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import type { Page } from '../../common/page';
import { aliasEventSchema, type AliasEvent } from '../../registry/models/alias-book';
import { CurrentActor } from '../access/principal';
import { Requires } from '../access/requires.decorator';
import { ApiProblems, textHeaders } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { ReasonDto } from '../validation/reason.dto';
import { aliasDtoSchema, AliasPath, SetAliasDto, type AliasDto } from './aliases.dto';
import { AliasesService } from './aliases.service';
import { EtagInterceptor } from './etag.interceptor';

const aliasResponse = {
  description: 'The alias.',
  schema: refTo(aliasDtoSchema),
  headers: textHeaders({ ETag: 'For `If-Match`.' }),
};
const ifMatchHeader = {
  name: 'if-match',
  required: false,
  description: "The alias's ETag. The change is refused with 412 if it has moved since.",
};

@ApiTags('aliases')
@Controller('v1/models/:name/aliases/:alias')
@UseInterceptors(EtagInterceptor)
export class AliasesController {
  constructor(private readonly aliases: AliasesService) {}

  @Put()
  @Requires('write')
  @ApiOperation({
    summary: 'Point an alias at a version',
    description:
      'The alias `champion` answers requests that name no version. A version that cannot load is refused.',
  })
  @ApiHeader(ifMatchHeader)
  @ApiBody({
    type: SetAliasDto,
    examples: {
      promote: { value: { version: 'latest' } },
      'shadow a newer version': {
        value: { version: 'champion', rollout: { version: 'latest', mode: 'shadow' } },
      },
    },
  })
  @ApiOkResponse(aliasResponse)
  @ApiProblems(409, 412)
  setAlias(
    @Param() path: AliasPath,
    @Body() body: SetAliasDto,
    @CurrentActor() actor: string,
    @Headers('if-match') etag?: string,
  ): Promise<AliasDto> {
    return this.aliases.set(path, body, actor, etag);
  }

  @Get()
  @Requires('read')
  @ApiOperation({ summary: "Show an alias, and its roll-out's agreement" })
  @ApiOkResponse(aliasResponse)
  getAlias(@Param() path: AliasPath): Promise<AliasDto> {
    return this.aliases.get(path);
  }

  @Get('history')
  @Requires('read')
  @ApiOperation({ summary: "An alias's moves, newest first" })
  @ApiOkResponse({ schema: pageOf(aliasEventSchema) })
  getAliasHistory(@Param() path: AliasPath): Promise<Page<AliasEvent>> {
    return this.aliases.history(path);
  }

  @Post('rollback')
  @Requires('write')
  @HttpCode(200)
  @ApiOperation({
    summary: "Undo an alias's last move",
    description: 'Each call goes one move further back.',
  })
  @ApiHeader(ifMatchHeader)
  @ApiOkResponse(aliasResponse)
  @ApiProblems(409, 412)
  rollBackAlias(
    @Param() path: AliasPath,
    @Query() { reason }: ReasonDto,
    @CurrentActor() actor: string,
    @Headers('if-match') etag?: string,
  ): Promise<AliasDto> {
    return this.aliases.rollBack(path, { actor, reason }, etag);
  }

  @Delete()
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete an alias' })
  @ApiHeader(ifMatchHeader)
  @ApiNoContentResponse()
  @ApiProblems(412)
  deleteAlias(
    @Param() path: AliasPath,
    @Query() { reason }: ReasonDto,
    @CurrentActor() actor: string,
    @Headers('if-match') etag?: string,
  ): Promise<void> {
    return this.aliases.delete(path, { actor, reason }, etag);
  }
}
