import { Module } from '@nestjs/common';
import { AliasesController } from './aliases.controller';
import { AliasesService } from './aliases.service';
import { ModelsController } from './models.controller';
import { ModelsService } from './models.service';
import { ServedModels } from './served-models';

@Module({
  controllers: [ModelsController, AliasesController],
  providers: [ModelsService, AliasesService, ServedModels],
  exports: [ServedModels],
})
export class ModelsModule {}
