import { Module } from '@nestjs/common';
import { LogSweeperService } from './log-sweeper.service';
import { LogTasksService } from './log-tasks.service';
import { PredictionLogService } from './prediction-log.service';

@Module({
  providers: [LogTasksService, PredictionLogService, LogSweeperService],
  exports: [LogTasksService, PredictionLogService],
})
export class LogModule {}
