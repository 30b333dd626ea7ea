import { readFile } from 'node:fs/promises';
import { Controller, Get, Header, Param, StreamableFile } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { NotFound, quote } from '../../common/errors';
import { builtFile } from '../../common/package-info';
import { Requires } from '../access/requires.decorator';

const policy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The addresses of the views in `web/routes.tsx`. Each gets the same page, which then reads its own address. */
const views = [
  '/',
  'train',
  'import',
  'events',
  ...['datasets', 'models', 'jobs'].flatMap((list) => [list, `${list}/*`]),
];

const assetTypes = new Map([
  ['console.js', 'text/javascript; charset=utf-8'],
  ['console.css', 'text/css; charset=utf-8'],
  ['icon.svg', 'image/svg+xml'],
]);

async function built(name: string, type: string): Promise<StreamableFile> {
  return new StreamableFile(await readFile(builtFile('web', name)), { type });
}

/** The console's files are public. It holds no data, and asks for a key when the API does. */
@Controller()
@ApiExcludeController()
export class ConsoleController {
  @Get(views)
  @Requires('public')
  @Header('content-security-policy', policy)
  @Header('cache-control', 'no-cache')
  page(): Promise<StreamableFile> {
    return built('index.html', 'text/html; charset=utf-8');
  }

  @Get('assets/:name')
  @Requires('public')
  @Header('cache-control', 'no-cache')
  asset(@Param('name') name: string): Promise<StreamableFile> {
    const type = assetTypes.get(name);
    if (!type) throw new NotFound(`The console has no file ${quote(name)}.`);
    return built(name, type);
  }
}
