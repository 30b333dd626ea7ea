import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Route } from '../http/route';
import { serverMetadataSchema, type ServerMetadata } from '../../model/protocol/messages';
import { tipjarVersion } from '../../common/package-info';
import { protocolRoute } from './inference.dto';
import { InferenceService } from './inference.service';

const probe = { ...protocolRoute, scope: 'public' } as const;

@ApiTags('inference protocol')
@Controller('v2')
export class ServerController {
  constructor(private readonly inference: InferenceService) {}

  @Get()
  @Route({
    ...protocolRoute,
    summary: "The server's name, version and extensions",
    returns: serverMetadataSchema,
  })
  getServerMetadata(): ServerMetadata {
    return { name: 'tipjar', version: tipjarVersion, extensions: ['binary_tensor_data'] };
  }

  @Get('health/live')
  @Route({ ...probe, summary: 'Whether the server answers', returns: z.object({ live: z.literal(true) }) })
  getServerLive(): { live: true } {
    return { live: true };
  }

  @Get('health/ready')
  @Route({
    ...probe,
    summary: 'Whether the server can take traffic',
    returns: z.object({ ready: z.literal(true) }),
    errors: [503],
  })
  getServerReady(): Promise<{ ready: true }> {
    return this.inference.serverReady();
  }
}
