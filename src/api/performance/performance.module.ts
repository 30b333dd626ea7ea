import { Module } from '@nestjs/common';
import { LogModule } from '../log/log.module';
import { ModelsModule } from '../models/models.module';
import { PlotsModule } from '../plots/plots.module';
import { LiveMonitorService } from './live-monitor.service';
import { OutcomesService } from './outcomes.service';
import { PerformanceController } from './performance.controller';
import { PerformanceService } from './performance.service';

@Module({
  imports: [LogModule, ModelsModule, PlotsModule],
  controllers: [PerformanceController],
  providers: [LiveMonitorService, OutcomesService, PerformanceService],
  exports: [PerformanceService],
})
export class PerformanceModule {}
