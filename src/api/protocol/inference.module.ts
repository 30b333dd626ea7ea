import { Module } from '@nestjs/common';
import { AnsweringModule } from '../answering/answering.module';
import { ModelsModule } from '../models/models.module';
import { MonitoringModule } from '../monitoring/monitoring.module';
import { InferenceController } from './inference.controller';
import { InferenceService } from './inference.service';
import { ServerController } from './server.controller';

@Module({
  imports: [ModelsModule, MonitoringModule, AnsweringModule],
  controllers: [InferenceController, ServerController],
  providers: [InferenceService],
})
export class InferenceModule {}
