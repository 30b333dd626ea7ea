import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { TrainingController } from './training.controller';
import { TrainingService } from './training.service';

@Module({
  imports: [JobsModule],
  controllers: [TrainingController],
  providers: [TrainingService],
})
export class TrainingModule {}
