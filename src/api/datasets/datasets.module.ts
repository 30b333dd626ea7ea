import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { LogModule } from '../log/log.module';
import { DatasetsController } from './datasets.controller';
import { DatasetsService } from './datasets.service';
import { DownloadsService } from './downloads.service';

@Module({
  imports: [JobsModule, LogModule],
  controllers: [DatasetsController],
  providers: [DatasetsService, DownloadsService],
})
export class DatasetsModule {}
