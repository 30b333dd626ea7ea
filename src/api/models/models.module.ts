import { Module } from '@nestjs/common';
import { Runtime } from '../http/runtime';
import { AliasesController } from './aliases.controller';
import { AliasesService } from './aliases.service';
import { ModelsController } from './models.controller';
import { ModelsService } from './models.service';
import { Registry } from '../../registry/models/registry';
import { ServedModels } from './served-models';

@Module({
  controllers: [ModelsController, AliasesController],
  providers: [
    ModelsService,
    AliasesService,
    ServedModels,
    { provide: Registry, useFactory: (runtime: Runtime) => new Registry(runtime), inject: [Runtime] },
  ],
  exports: [Registry, ServedModels],
})
export class ModelsModule {}
