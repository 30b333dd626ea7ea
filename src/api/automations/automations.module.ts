import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { AutomationsController } from './automations.controller';
import { AutomationsService } from './automations.service';
import { SchedulerService } from './scheduler.service';

@Module({
  imports: [JobsModule],
  controllers: [AutomationsController],
  providers: [AutomationsService, SchedulerService],
})
export class AutomationsModule {}
