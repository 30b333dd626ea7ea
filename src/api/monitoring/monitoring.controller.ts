import { Controller, Get, Header, Req, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiServiceUnavailableResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { AccessService } from '../access/access.service';
import { Requires } from '../access/requires.decorator';
import { refTo } from '../openapi/schemas';
import { HealthService, readinessSchema, type Readiness } from './health.service';
import { MetricsService } from './metrics.service';

@ApiTags('monitoring')
@Controller()
export class MonitoringController {
  constructor(
    private readonly health: HealthService,
    private readonly metrics: MetricsService,
    private readonly access: AccessService,
  ) {}

  @Get('health/live')
  @Requires('public')
  @ApiOperation({ summary: 'Whether the process answers' })
  @ApiOkResponse({ schema: refTo(z.object({ status: z.literal('live') }).meta({ id: 'Liveness' })) })
  getLiveness(): { status: 'live' } {
    return { status: 'live' };
  }

  @Get('health/ready')
  @Requires('public')
  @ApiOperation({ summary: 'Whether the service can take traffic' })
  @ApiOkResponse({ description: 'It can.', schema: refTo(readinessSchema) })
  @ApiServiceUnavailableResponse({
    description: 'Storage is down and no model is loaded.',
    schema: refTo(readinessSchema),
  })
  async getReadiness(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readiness> {
    const readiness = await this.health.readiness(
      await this.access.allows(request.headers.authorization, 'read'),
    );
    if (readiness.status === 'unavailable') reply.status(503);
    return readiness;
  }

  @Get('metrics')
  @Requires('read')
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  @ApiOperation({ summary: 'Metrics for Prometheus' })
  @ApiOkResponse({
    description: 'The text exposition format.',
    content: { 'text/plain': { schema: { type: 'string' } } },
  })
  getMetrics(): Promise<string> {
    return this.metrics.scrape();
  }
}
