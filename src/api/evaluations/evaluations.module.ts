import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { JobsModule } from '../jobs/jobs.module';
import { ModelsModule } from '../models/models.module';
import { EvaluationsController } from './evaluations.controller';
import { EvaluationsService } from './evaluations.service';
import { LeaderboardService } from './leaderboard.service';

@Module({
  imports: [DatasetsModule, JobsModule, ModelsModule],
  controllers: [EvaluationsController],
  providers: [EvaluationsService, LeaderboardService],
})
export class EvaluationsModule {}
