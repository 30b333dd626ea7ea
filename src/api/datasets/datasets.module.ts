import { Module } from '@nestjs/common';
import { JobsModule } from '../jobs/jobs.module';
import { Runtime } from '../http/runtime';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { DatasetsController } from './datasets.controller';
import { DatasetsService } from './datasets.service';

@Module({
  imports: [JobsModule],
  controllers: [DatasetsController],
  providers: [
    DatasetsService,
    { provide: DatasetStore, useFactory: (runtime: Runtime) => new DatasetStore(runtime), inject: [Runtime] },
  ],
  exports: [DatasetStore],
})
export class DatasetsModule {}
