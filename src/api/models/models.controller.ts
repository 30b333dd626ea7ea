import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Put,
  Query,
  type StreamableFile,
} from '@nestjs/common';
import { ApiBody, ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Page } from '../../common/page';
import { curvesSchema, type Curves } from '../../ml/metrics/curves';
import { versionSchema } from '../../registry/models/version';
import { CurrentActor } from '../access/principal';
import { Requires } from '../access/requires.decorator';
import { sendJson, sendPage } from '../http/raw-json';
import { ApiProblems } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import { DriftService } from './drift.service';
import { ReasonDto } from '../validation/reason.dto';
import {
  DeleteModelPath,
  DeleteModelQuery,
  DeleteVersionPath,
  driftSchema,
  ModelPath,
  modelSchema,
  modelStatusSchema,
  SetNoteDto,
  VersionPath,
  type Drift,
  type ModelDto,
  type ModelStatus,
} from './models.dto';
import { ModelsService } from './models.service';

@ApiTags('models')
@Controller('v1/models')
export class ModelsController {
  constructor(
    private readonly models: ModelsService,
    private readonly drift: DriftService,
  ) {}

  @Get()
  @Requires('read')
  @ApiOperation({ summary: 'List models' })
  @ApiOkResponse({ schema: pageOf(modelSchema) })
  listModels(@Query() query: PageQueryDto): Promise<Page<ModelDto>> {
    return this.models.list(query);
  }

  @Get(':name')
  @Requires('read')
  @ApiOperation({ summary: 'Show a model, its aliases and whether it is ready' })
  @ApiOkResponse({ schema: refTo(modelStatusSchema) })
  getModel(@Param() path: ModelPath): Promise<ModelStatus> {
    return this.models.get(path.name);
  }

  @Delete(':name')
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({
    summary: 'Delete a model with all its versions',
    description: 'Refused while it has an alias, unless `force` is set.',
  })
  @ApiNoContentResponse()
  @ApiProblems(409)
  deleteModel(
    @Param() path: DeleteModelPath,
    @Query() { force, reason }: DeleteModelQuery,
    @CurrentActor() actor: string,
  ): Promise<void> {
    return this.models.delete(path.name, force, { actor, reason });
  }

  @Get(':name/versions')
  @Requires('read')
  @ApiOperation({ summary: "List a model's versions, newest first" })
  @ApiOkResponse({ schema: pageOf(versionSchema) })
  listVersions(@Param() path: ModelPath, @Query() query: PageQueryDto): Promise<StreamableFile> {
    return this.models.listVersions(path.name, query).then(sendPage);
  }

  @Get(':name/versions/:ref')
  @Requires('read')
  @ApiOperation({ summary: 'Show a version, its lineage and its metrics' })
  @ApiOkResponse({ schema: refTo(versionSchema) })
  getVersion(@Param() path: VersionPath): Promise<StreamableFile> {
    return this.models.getVersion(path.name, path.ref).then(sendJson);
  }

  @Put(':name/versions/:ref/note')
  @Requires('write')
  @ApiOperation({ summary: 'Write a note on a version' })
  @ApiBody({ type: SetNoteDto, examples: { 'a note': { value: { note: 'Trained on December alone.' } } } })
  @ApiOkResponse({ schema: refTo(versionSchema) })
  setNote(@Param() path: VersionPath, @Body() body: SetNoteDto): Promise<StreamableFile> {
    return this.models.setNote(path.name, path.ref, body.note).then(sendJson);
  }

  @Delete(':name/versions/:ref')
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete a version', description: 'Refused while an alias points at it.' })
  @ApiNoContentResponse()
  @ApiProblems(409)
  deleteVersion(
    @Param() path: DeleteVersionPath,
    @Query() { reason }: ReasonDto,
    @CurrentActor() actor: string,
  ): Promise<void> {
    return this.models.deleteVersion(path.name, path.ref, { actor, reason });
  }

  @Get(':name/versions/:ref/curves')
  @Requires('read')
  @ApiOperation({ summary: "A version's curves on its test rows" })
  @ApiOkResponse({ schema: refTo(curvesSchema) })
  getCurves(@Param() path: VersionPath): Promise<Curves> {
    return this.models.curves(path.name, path.ref);
  }

  @Get(':name/versions/:ref/drift')
  @Requires('read')
  @ApiOperation({
    summary: "Compare a version's live traffic with its reference rows",
    description: "Another replica's rows appear within five seconds.",
  })
  @ApiOkResponse({ schema: refTo(driftSchema) })
  @ApiProblems(409)
  getDrift(@Param() path: VersionPath): Promise<Drift> {
    return this.drift.report(path.name, path.ref);
  }
}
