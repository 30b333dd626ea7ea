import { Module, type DynamicModule } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { AccessModule } from './access/access.module';
import { AutomationsModule } from './automations/automations.module';
import { ConsoleModule } from './console/console.module';
import { CoreModule, type CoreOptions } from './core/core.module';
import { DatasetsModule } from './datasets/datasets.module';
import { EvaluationsModule } from './evaluations/evaluations.module';
import { EventsModule } from './events/events.module';
import { ExportsModule } from './exports/exports.module';
import { ProblemFilter } from './http/problems';
import { ImportsModule } from './imports/imports.module';
import { JobsModule } from './jobs/jobs.module';
import { ModelsModule } from './models/models.module';
import { MonitoringModule } from './monitoring/monitoring.module';
import { PerformanceModule } from './performance/performance.module';
import { PlotsModule } from './plots/plots.module';
import { PredictionsModule } from './predictions/predictions.module';
import { InferenceModule } from './protocol/inference.module';
import { ReportsModule } from './reports/reports.module';
import { ScoringsModule } from './scorings/scorings.module';
import { SignaturesModule } from './signatures/signatures.module';
import { SqlModule } from './sql/sql.module';
import { TrainingModule } from './training/training.module';
import { ValidationModule } from './validation/validation.module';

@Module({
  imports: [
    AccessModule,
    ValidationModule,
    PredictionsModule,
    DatasetsModule,
    SqlModule,
    PlotsModule,
    ReportsModule,
    TrainingModule,
    ModelsModule,
    SignaturesModule,
    ExportsModule,
    ImportsModule,
    EvaluationsModule,
    PerformanceModule,
    ScoringsModule,
    AutomationsModule,
    EventsModule,
    JobsModule,
    InferenceModule,
    MonitoringModule,
    ConsoleModule,
  ],
  providers: [{ provide: APP_FILTER, useClass: ProblemFilter }],
})
export class AppModule {
  static forRoot(options?: CoreOptions): DynamicModule {
    return { module: AppModule, imports: [CoreModule.forRoot(options)] };
  }
}
