import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { JobsModule } from '../jobs/jobs.module';
import { ModelsModule } from '../models/models.module';
import { Runtime } from '../http/runtime';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import { ScoringsController } from './scorings.controller';
import { ScoringsService } from './scorings.service';

@Module({
  imports: [DatasetsModule, JobsModule, ModelsModule],
  controllers: [ScoringsController],
  providers: [
    ScoringsService,
    { provide: ScoringStore, useFactory: ({ store }: Runtime) => new ScoringStore(store), inject: [Runtime] },
  ],
})
export class ScoringsModule {}
