import { Module } from '@nestjs/common';
import { PlotsModule } from '../plots/plots.module';
import { ReportsController } from './reports.controller';
import { ReportsService } from './reports.service';

@Module({ imports: [PlotsModule], controllers: [ReportsController], providers: [ReportsService] })
export class ReportsModule {}
