import { Module } from '@nestjs/common';
import { AnsweringModule } from '../answering/answering.module';
import { InvocationsController } from './invocations.controller';
import { PredictionsController } from './predictions.controller';
import { TipsController } from './tips.controller';

@Module({
  imports: [AnsweringModule],
  controllers: [TipsController, PredictionsController, InvocationsController],
})
export class PredictionsModule {}
