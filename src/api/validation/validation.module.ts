import { Global, Module } from '@nestjs/common';
import { APP_PIPE } from '@nestjs/core';
import { RequestValidationPipe } from './request-validation.pipe';

@Global()
@Module({
  providers: [RequestValidationPipe, { provide: APP_PIPE, useExisting: RequestValidationPipe }],
  exports: [RequestValidationPipe],
})
export class ValidationModule {}
