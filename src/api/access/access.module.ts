import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AccessGuard } from './access.guard';
import { Keys } from './keys';

@Module({ providers: [Keys, { provide: APP_GUARD, useClass: AccessGuard }], exports: [Keys] })
export class AccessModule {}
