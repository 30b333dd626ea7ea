import { Module } from '@nestjs/common';
import { PredictionsModule } from '../predictions/predictions.module';
import { ModelsModule } from '../models/models.module';
import { MonitoringModule } from '../monitoring/monitoring.module';
import { InferenceController } from './inference.controller';
import { InferenceService } from './inference.service';
import { ServerController } from './server.controller';

@Module({
  imports: [ModelsModule, MonitoringModule, PredictionsModule],
  controllers: [InferenceController, ServerController],
  providers: [InferenceService],
})
export class InferenceModule {}
