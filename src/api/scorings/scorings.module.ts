import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { ScoringsController } from './scorings.controller';
import { ScoringsService } from './scorings.service';
import { TipScoringsController } from './tip-scorings.controller';

@Module({
  imports: [JobsModule],
  controllers: [ScoringsController, TipScoringsController],
  providers: [ScoringsService],
})
export class ScoringsModule {}
