import type { AddressInfo } from 'node:net';
import type { INestApplication } from '@nestjs/common';
import { exampleTrip } from '../api/predictions/predictions.dto';
import { SETTINGS } from '../api/core/tokens';
import { ServedModels } from '../api/models/served-models';
import { needsCredentials, type Settings } from '../common/settings';

function urlOf({ address, family, port }: AddressInfo): string {
  if (address === '0.0.0.0' || address === '::') return `http://127.0.0.1:${port}`;
  return `http://${family === 'IPv6' ? `[${address}]` : address}:${port}`;
}

function curlLine(url: string, withKey: boolean): string {
  const trip = JSON.stringify(exampleTrip);
  // Windows's command prompt knows no single quotes.
  const body = process.platform === 'win32' ? JSON.stringify(trip) : `'${trip}'`;
  return `curl ${url}/v1/tips/predict ${withKey ? '-H "Authorization: Bearer $KEY" ' : ''}-H "Content-Type: application/json" -d ${body}`;
}

/** What a user sees once the service is listening: where it is, what it serves and a first thing to try. */
export function welcome(app: INestApplication, address: AddressInfo): string {
  const url = urlOf(address);
  const models = app.get(ServedModels).readiness();
  const canTip = ['tipped', 'tip-amount'].every((name) =>
    models.some((model) => model.name === name && model.ready),
  );
  const next = canTip
    ? ['Try it:', `  ${curlLine(url, needsCredentials(app.get<Settings>(SETTINGS)))}`]
    : ['To predict tips, train "tipped" and "tip-amount" in the console, or start with --data FILE...'];
  const rows = [
    ['Console', `${url}/`],
    ['Swagger UI', `${url}/docs`],
    ...models.map(({ name, version, cause }) => [
      name,
      version ? `version ${version}` : `not ready: ${cause}`,
    ]),
  ];
  const width = Math.max(...rows.map(([label]) => label.length));
  return [
    '',
    `tipjar is ready at ${url}`,
    ...rows.map(([label, text]) => `  ${label.padEnd(width)}  ${text}`),
    '',
    ...next,
    '',
  ].join('\n');
}
