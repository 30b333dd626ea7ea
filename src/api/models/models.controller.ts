import { Controller, Delete, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { PathParams, QueryParams } from '../http/inputs';
import { noContent, Route } from '../http/route';
import { curvesSchema, type Curves } from '../../ml/metrics';
import { driftReportSchema, type DriftReport } from '../../model/drift';
import { pageQuerySchema, pageSchema, type Page, type PageQuery } from '../../common/page';
import {
  deleteModelPathSchema,
  deleteModelQuerySchema,
  deleteVersionPathSchema,
  modelPathSchema,
  modelSchema,
  modelStatusSchema,
  versionPathSchema,
  type DeleteModelQuery,
  type ModelDto,
  type ModelPath,
  type ModelStatus,
  type VersionPath,
} from './models.dto';
import { ModelsService } from './models.service';
import { versionSchema, type ModelVersion } from '../../registry/models/version';

@ApiTags('models')
@Controller('v1/models')
export class ModelsController {
  constructor(private readonly models: ModelsService) {}

  @Get()
  @Route({ scope: 'read', summary: 'List models', returns: pageSchema(modelSchema) })
  listModels(@QueryParams(pageQuerySchema) query: PageQuery): Promise<Page<ModelDto>> {
    return this.models.list(query);
  }

  @Get(':name')
  @Route({
    scope: 'read',
    summary: 'Show a model, its aliases and whether it is ready',
    returns: modelStatusSchema,
  })
  getModel(@PathParams(modelPathSchema) path: ModelPath): Promise<ModelStatus> {
    return this.models.get(path.name);
  }

  @Delete(':name')
  @Route({
    scope: 'write',
    summary: 'Delete a model with all its versions',
    description: 'Refused while it has an alias, unless `force` is set.',
    returns: noContent,
    errors: [409],
  })
  deleteModel(
    @PathParams(deleteModelPathSchema) path: ModelPath,
    @QueryParams(deleteModelQuerySchema) query: DeleteModelQuery,
  ): Promise<void> {
    return this.models.delete(path.name, query.force);
  }

  @Get(':name/versions')
  @Route({
    scope: 'read',
    summary: "List a model's versions, newest first",
    returns: pageSchema(versionSchema),
  })
  listVersions(
    @PathParams(modelPathSchema) path: ModelPath,
    @QueryParams(pageQuerySchema) query: PageQuery,
  ): Promise<Page<ModelVersion>> {
    return this.models.listVersions(path.name, query);
  }

  @Get(':name/versions/:ref')
  @Route({ scope: 'read', summary: 'Show a version, its lineage and its metrics', returns: versionSchema })
  getVersion(@PathParams(versionPathSchema) path: VersionPath): Promise<ModelVersion> {
    return this.models.getVersion(path.name, path.ref);
  }

  @Delete(':name/versions/:ref')
  @Route({
    scope: 'write',
    summary: 'Delete a version',
    description: 'Refused while an alias points at it.',
    returns: noContent,
    errors: [409],
  })
  deleteVersion(@PathParams(deleteVersionPathSchema) path: VersionPath): Promise<void> {
    return this.models.deleteVersion(path.name, path.ref);
  }

  @Get(':name/versions/:ref/curves')
  @Route({ scope: 'read', summary: "A version's curves on its test rows", returns: curvesSchema })
  getCurves(@PathParams(versionPathSchema) path: VersionPath): Promise<Curves> {
    return this.models.curves(path.name, path.ref);
  }

  @Get(':name/versions/:ref/drift')
  @Route({
    scope: 'read',
    summary: "Compare a version's live traffic with its training rows",
    description: 'Counted by the replica that answers, since it loaded the version.',
    returns: z
      .object({ model: z.string(), version: z.string(), ...driftReportSchema.shape })
      .meta({ id: 'Drift' }),
    errors: [409],
  })
  getDrift(@PathParams(versionPathSchema) path: VersionPath): Promise<DriftReport> {
    return this.models.drift(path.name, path.ref);
  }
}
