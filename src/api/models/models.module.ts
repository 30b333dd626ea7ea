import { Module } from '@nestjs/common';
import { LogModule } from '../log/log.module';
import { AliasesController } from './aliases.controller';
import { AliasesService } from './aliases.service';
import { DriftService } from './drift.service';
import { ModelFilesService } from './model-files.service';
import { ModelsController } from './models.controller';
import { ModelsService } from './models.service';
import { ServedModels } from './served-models';
import { ShownVersions } from './shown-versions';

@Module({
  imports: [LogModule],
  controllers: [ModelsController, AliasesController],
  providers: [ShownVersions, ModelsService, AliasesService, ServedModels, ModelFilesService, DriftService],
  exports: [DriftService, ShownVersions, ServedModels, ModelFilesService],
})
export class ModelsModule {}
