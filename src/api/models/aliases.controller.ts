import {
  Controller,
  Delete,
  Get,
  Injectable,
  Post,
  Put,
  UseInterceptors,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { tap, type Observable } from 'rxjs';
import { HeaderParams, JsonBody, PathParams } from '../http/inputs';
import { noContent, Route } from '../http/route';
import { pageSchema, type Page } from '../../common/page';
import { aliasEventSchema, type AliasEvent } from '../../registry/models/alias-book';
import { AliasesService } from './aliases.service';
import {
  aliasDtoSchema,
  aliasPathSchema,
  ifMatchSchema,
  setAliasSchema,
  type AliasDto,
  type AliasPath,
  type IfMatch,
  type SetAliasDto,
} from './models.dto';

@Injectable()
class EtagHeader implements NestInterceptor {
  intercept(
    context: ExecutionContext,
    next: CallHandler<{ etag?: string } | undefined>,
  ): Observable<unknown> {
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    return next.handle().pipe(tap((body) => void (body?.etag && reply.header('etag', body.etag))));
  }
}

const returns = {
  200: { description: 'The alias.', content: aliasDtoSchema, headers: { ETag: 'For `If-Match`.' } },
};

@ApiTags('aliases')
@Controller('v1/models/:name/aliases/:alias')
@UseInterceptors(EtagHeader)
export class AliasesController {
  constructor(private readonly aliases: AliasesService) {}

  @Put()
  @Route({
    scope: 'write',
    summary: 'Point an alias at a version',
    description:
      'The alias `champion` answers requests that name no version. A version that cannot load is refused.',
    returns,
    errors: [409, 412],
  })
  setAlias(
    @PathParams(aliasPathSchema) path: AliasPath,
    @HeaderParams(ifMatchSchema) headers: IfMatch,
    @JsonBody(setAliasSchema, {
      promote: { version: 'latest' },
      'shadow a newer version': { version: 'champion', rollout: { version: 'latest', mode: 'shadow' } },
    })
    body: SetAliasDto,
  ): Promise<AliasDto> {
    return this.aliases.set(path, body, headers['if-match']);
  }

  @Get()
  @Route({ scope: 'read', summary: "Show an alias, and its roll-out's agreement", returns })
  getAlias(@PathParams(aliasPathSchema) path: AliasPath): Promise<AliasDto> {
    return this.aliases.get(path);
  }

  @Get('history')
  @Route({ scope: 'read', summary: "An alias's moves, newest first", returns: pageSchema(aliasEventSchema) })
  getAliasHistory(@PathParams(aliasPathSchema) path: AliasPath): Promise<Page<AliasEvent>> {
    return this.aliases.history(path);
  }

  @Post('rollback')
  @Route({
    scope: 'write',
    summary: "Undo an alias's last move",
    description: 'Each call goes one move further back.',
    returns,
    errors: [409, 412],
  })
  rollBackAlias(
    @PathParams(aliasPathSchema) path: AliasPath,
    @HeaderParams(ifMatchSchema) headers: IfMatch,
  ): Promise<AliasDto> {
    return this.aliases.rollBack(path, headers['if-match']);
  }

  @Delete()
  @Route({ scope: 'write', summary: 'Delete an alias', returns: noContent, errors: [412] })
  deleteAlias(
    @PathParams(aliasPathSchema) path: AliasPath,
    @HeaderParams(ifMatchSchema) headers: IfMatch,
  ): Promise<void> {
    return this.aliases.delete(path, headers['if-match']);
  }
}
