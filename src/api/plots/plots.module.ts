import { Module } from '@nestjs/common';
import { DatasetPlotsController, VersionPlotsController } from './plots.controller';
import { PlotsService } from './plots.service';

@Module({
  controllers: [DatasetPlotsController, VersionPlotsController],
  providers: [PlotsService],
  exports: [PlotsService],
})
export class PlotsModule {}
