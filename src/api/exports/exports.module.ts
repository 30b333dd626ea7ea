import { Module } from '@nestjs/common';
import { ModelsModule } from '../models/models.module';
import { ExportsController } from './exports.controller';
import { ExportsService } from './exports.service';

@Module({ imports: [ModelsModule], controllers: [ExportsController], providers: [ExportsService] })
export class ExportsModule {}
