import { Module } from '@nestjs/common';
import { DependenceController } from './dependence.controller';
import { ForecastController } from './forecast.controller';
import { DatasetPlotsController, VersionPlotsController } from './plots.controller';
import { PlotsService } from './plots.service';
import { QueryPlotsController } from './query-plots.controller';

@Module({
  controllers: [
    DatasetPlotsController,
    QueryPlotsController,
    VersionPlotsController,
    DependenceController,
    ForecastController,
  ],
  providers: [PlotsService],
  exports: [PlotsService],
})
export class PlotsModule {}
