import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { LogModule } from '../log/log.module';
import { ModelsModule } from '../models/models.module';
import { DatasetsController } from './datasets.controller';
import { DatasetsService } from './datasets.service';
import { DownloadsService } from './downloads.service';
import { PreviewsController } from './previews.controller';
import { PreviewsService } from './previews.service';

@Module({
  imports: [JobsModule, LogModule, ModelsModule],
  controllers: [DatasetsController, PreviewsController],
  providers: [DatasetsService, DownloadsService, PreviewsService],
})
export class DatasetsModule {}
