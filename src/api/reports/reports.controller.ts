import { Controller, Get, Header, Param } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { VersionPath } from '../models/models.dto';
import { ReportsService } from './reports.service';

@ApiTags('models')
@Controller('v1/models/:name/versions/:ref/report')
export class ReportsController {
  constructor(private readonly reports: ReportsService) {}

  @Get()
  @Requires('read')
  @Header('content-type', 'text/html; charset=utf-8')
  @Header('content-security-policy', "default-src 'none'; style-src 'unsafe-inline'")
  @ApiOperation({ summary: 'Get a report on a version, to hand to a reviewer' })
  @ApiOkResponse({
    description: 'One HTML file that needs no other.',
    content: { 'text/html': { schema: { type: 'string' } } },
  })
  getReport(@Param() path: VersionPath, @CurrentCaller() caller: Caller): Promise<string> {
    return this.reports.render(path.name, path.ref, caller.signal);
  }
}
