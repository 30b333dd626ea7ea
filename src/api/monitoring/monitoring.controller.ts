import { Controller, Get, Header, Req, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { Keys } from '../access/keys';
import { Route } from '../http/route';
import { HealthService, readinessSchema, type Readiness } from './health.service';
import { MetricsService } from './metrics.service';

@ApiTags('monitoring')
@Controller()
export class MonitoringController {
  constructor(
    private readonly health: HealthService,
    private readonly metrics: MetricsService,
    private readonly keys: Keys,
  ) {}

  @Get('health/live')
  @Route({
    scope: 'public',
    summary: 'Whether the process answers',
    returns: z.object({ status: z.literal('live') }),
  })
  getLiveness(): { status: 'live' } {
    return { status: 'live' };
  }

  @Get('health/ready')
  @Route({
    scope: 'public',
    summary: 'Whether the service can take traffic',
    returns: {
      200: { description: 'It can.', content: readinessSchema },
      503: { description: 'Storage is down and no model is loaded.', content: readinessSchema },
    },
  })
  async getReadiness(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readiness> {
    const readiness = await this.health.readiness(this.keys.allows(request.headers.authorization, 'read'));
    if (readiness.status === 'unavailable') reply.status(503);
    return readiness;
  }

  @Get('metrics')
  @Header('content-type', 'text/plain; version=0.0.4; charset=utf-8')
  @Route({
    scope: 'read',
    summary: 'Metrics for Prometheus',
    returns: {
      200: {
        description: 'The text exposition format.',
        content: { 'text/plain': { schema: { type: 'string' } } },
      },
    },
  })
  getMetrics(): Promise<string> {
    return this.metrics.scrape();
  }
}
