import { rm } from 'node:fs/promises';
import { request } from 'node:http';
import type { AddressInfo } from 'node:net';
import supertest from 'supertest';
import openApi from '../../openapi/openapi.json';
import { createApp } from '../../src/api/app';
import { withResources } from '../../src/cli/with-resources';
import { readSettings } from '../../src/common/settings';
import { temporaryFolder } from '../support/service';

const routes = Object.entries(openApi.paths).flatMap(([path, methods]) =>
  Object.entries<{ operationId: string }>(methods).map(([method, { operationId }]) => ({
    path,
    method,
    operationId,
  })),
);

async function withApp(prepare, run) {
  const TIPJAR_DATA_DIR = await temporaryFolder();
  const settings = readSettings({
    TIPJAR_DATA_DIR,
    TIPJAR_API_KEYS: 'write:key',
    TIPJAR_LOG_LEVEL: 'silent',
  });
  await withResources(settings, 'server', async (resources) => {
    const app = await createApp(resources);
    prepare(app);
    await app.listen(0, '127.0.0.1');
    try {
      await run(`http://127.0.0.1:${(app.getHttpServer().address() as AddressInfo).port}`);
    } finally {
      app.getHttpServer().closeAllConnections();
      await app.close();
    }
  }).finally(() => rm(TIPJAR_DATA_DIR, { recursive: true, force: true }));
}

it('passes every route through a guard and an interceptor that someone adds', async () => {
  const guarded: string[] = [];
  const intercepted: string[] = [];
  await withApp(
    (app) => {
      app.useGlobalGuards({ canActivate: (context) => guarded.push(context.getHandler().name) > 0 });
      app.useGlobalInterceptors({
        intercept: (context, next) => (intercepted.push(context.getHandler().name), next.handle()),
      });
    },
    async (url) => {
      const http = supertest(url);
      for (const { method, path } of routes)
        await http[method](path.replace(/\{\w+\}/g, 'x')).auth('key', { type: 'bearer' });
    },
  );
  const operations = routes.map(({ operationId }) => operationId);
  expect(operations).toEqual(expect.arrayContaining(['predict', 'predictTip', 'infer']));
  expect([guarded, intercepted]).toEqual([operations, operations]);
});

it('refuses a wrong key before any of the body has been sent', () =>
  withApp(
    () => {},
    async (url) => {
      for (const path of ['/v1/trainings', '/v1/tips/predict', '/v2/models/x/infer', '/v1/datasets?name=x']) {
        const headers = { 'content-type': 'application/json', 'content-length': 100 };
        const status = await new Promise((resolve) => {
          const call = request(url + path, { method: 'POST', headers }, ({ statusCode }) => {
            resolve(statusCode);
            call.destroy();
          });
          call.on('error', () => {}).flushHeaders();
        });
        expect([path, status]).toEqual([path, 401]);
      }
    },
  ));
