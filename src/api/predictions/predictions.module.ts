import { Module } from '@nestjs/common';
import { LogModule } from '../log/log.module';
import { ModelsModule } from '../models/models.module';
import { InvocationsController } from './invocations.controller';
import { PredictionsController } from './predictions.controller';
import { PredictionsService } from './predictions.service';
import { TipsController } from './tips.controller';

@Module({
  imports: [ModelsModule, LogModule],
  controllers: [TipsController, PredictionsController, InvocationsController],
  providers: [PredictionsService],
  exports: [PredictionsService],
})
export class PredictionsModule {}
