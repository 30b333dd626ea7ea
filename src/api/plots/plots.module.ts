import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { ModelsModule } from '../models/models.module';
import { DatasetPlotsController, VersionPlotsController } from './plots.controller';
import { PlotsService } from './plots.service';

@Module({
  imports: [DatasetsModule, ModelsModule],
  controllers: [DatasetPlotsController, VersionPlotsController],
  providers: [PlotsService],
})
export class PlotsModule {}
