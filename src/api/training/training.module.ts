import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { JobsModule } from '../jobs/jobs.module';
import { TrainingController } from './training.controller';
import { TrainingService } from './training.service';

@Module({
  imports: [DatasetsModule, JobsModule],
  controllers: [TrainingController],
  providers: [TrainingService],
})
export class TrainingModule {}
