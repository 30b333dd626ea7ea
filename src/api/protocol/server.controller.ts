import { Controller, Get } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { tipjarVersion } from '../../common/package-info';
import { serverMetadataSchema, type ServerMetadata } from '../../model/protocol/messages';
import { Requires } from '../access/requires.decorator';
import { ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { InferenceService } from './inference.service';

const serverMetadata: ServerMetadata = {
  name: 'tipjar',
  version: tipjarVersion,
  extensions: ['binary_tensor_data'],
};

@ApiTags('inference protocol')
@Controller('v2')
export class ServerController {
  constructor(private readonly inference: InferenceService) {}

  @Get()
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: "The server's name, version and extensions" })
  @ApiOkResponse({ schema: refTo(serverMetadataSchema) })
  getServerMetadata(): ServerMetadata {
    return serverMetadata;
  }

  @Get('health/live')
  @Requires('public')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'Whether the server answers' })
  @ApiOkResponse({ schema: refTo(z.object({ live: z.literal(true) }).meta({ id: 'InferenceServerLive' })) })
  getServerLive(): { live: true } {
    return { live: true };
  }

  @Get('health/ready')
  @Requires('public')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'Whether the server can take traffic' })
  @ApiOkResponse({ schema: refTo(z.object({ ready: z.literal(true) }).meta({ id: 'InferenceServerReady' })) })
  @ApiProblems(503)
  getServerReady(): Promise<{ ready: true }> {
    return this.inference.serverReady();
  }
}
