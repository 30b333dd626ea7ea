import { Module } from '@nestjs/common';
import { AccessModule } from '../access/access.module';
import { LogModule } from '../log/log.module';
import { ModelsModule } from '../models/models.module';
import { PerformanceModule } from '../performance/performance.module';
import { HealthService } from './health.service';
import { MetricsService } from './metrics.service';
import { MonitoringController } from './monitoring.controller';

@Module({
  imports: [AccessModule, LogModule, ModelsModule, PerformanceModule],
  controllers: [MonitoringController],
  providers: [HealthService, MetricsService],
  exports: [HealthService],
})
export class MonitoringModule {}
