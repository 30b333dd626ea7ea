import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { EvaluationsController } from './evaluations.controller';
import { EvaluationsService } from './evaluations.service';
import { LeaderboardService } from './leaderboard.service';

@Module({
  imports: [JobsModule],
  controllers: [EvaluationsController],
  providers: [EvaluationsService, LeaderboardService],
})
export class EvaluationsModule {}
