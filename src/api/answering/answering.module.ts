import { Module } from '@nestjs/common';
import { LogModule } from '../log/log.module';
import { ModelsModule } from '../models/models.module';
import { AnsweringService } from './answering.service';

@Module({ imports: [ModelsModule, LogModule], providers: [AnsweringService], exports: [AnsweringService] })
export class AnsweringModule {}
