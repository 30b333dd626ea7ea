import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { ScoringsController } from './scorings.controller';
import { ScoringsService } from './scorings.service';

@Module({ imports: [JobsModule], controllers: [ScoringsController], providers: [ScoringsService] })
export class ScoringsModule {}
