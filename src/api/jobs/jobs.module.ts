import { Module } from '@nestjs/common';
import { ModelsModule } from '../models/models.module';
import { JobsController } from './jobs.controller';
import { JobsService } from './jobs.service';
import { UploadsService } from './uploads.service';

@Module({
  imports: [ModelsModule],
  controllers: [JobsController],
  providers: [JobsService, UploadsService],
  exports: [JobsService, UploadsService],
})
export class JobsModule {}
