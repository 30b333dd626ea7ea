import { Module } from '@nestjs/common';
import { ModelsModule } from '../models/models.module';
import { FileRowsService } from './file-rows.service';
import { InvocationsController } from './invocations.controller';
import { PredictionsController } from './predictions.controller';
import { PredictionsService } from './predictions.service';
import { TipsController } from './tips.controller';
import { TipsService } from './tips.service';

@Module({
  imports: [ModelsModule],
  controllers: [TipsController, PredictionsController, InvocationsController],
  providers: [PredictionsService, TipsService, FileRowsService],
  exports: [PredictionsService],
})
export class PredictionsModule {}
