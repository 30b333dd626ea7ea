import { Module, type DynamicModule } from '@nestjs/common';
import { AccessModule } from './access/access.module';
import { ConsoleModule } from './console/console.module';
import { DatasetsModule } from './datasets/datasets.module';
import { EvaluationsModule } from './evaluations/evaluations.module';
import { ExportsModule } from './exports/exports.module';
import { ImportsModule } from './imports/imports.module';
import { InferenceModule } from './protocol/inference.module';
import { JobsModule } from './jobs/jobs.module';
import { ModelsModule } from './models/models.module';
import { MonitoringModule } from './monitoring/monitoring.module';
import { PlotsModule } from './plots/plots.module';
import { PredictionsModule } from './predictions/predictions.module';
import { QueriesModule } from './sql/sql.module';
import { Runtime } from './http/runtime';
import { ScoringsModule } from './scorings/scorings.module';
import { TrainingModule } from './training/training.module';

@Module({
  imports: [
    AccessModule,
    PredictionsModule,
    DatasetsModule,
    QueriesModule,
    PlotsModule,
    TrainingModule,
    ModelsModule,
    ExportsModule,
    ImportsModule,
    EvaluationsModule,
    ScoringsModule,
    JobsModule,
    InferenceModule,
    MonitoringModule,
    ConsoleModule,
  ],
})
export class AppModule {
  /** With no runtime, the module can only be previewed, which is enough to describe its routes. */
  static with(runtime?: Runtime): DynamicModule {
    return {
      module: AppModule,
      global: true,
      providers: [{ provide: Runtime, useFactory: () => runtime }],
      exports: [Runtime],
    };
  }
}
