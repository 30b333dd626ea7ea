import { Module } from '@nestjs/common';
import { DatasetsModule } from '../datasets/datasets.module';
import { QueriesController } from './sql.controller';
import { QueriesService } from './sql.service';

@Module({ imports: [DatasetsModule], controllers: [QueriesController], providers: [QueriesService] })
export class QueriesModule {}
