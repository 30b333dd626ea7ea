import { existsSync, readFileSync } from 'node:fs';
import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { builtFile, tipjarVersion } from '../../common/package-info';
import { completeOperation, type Operation } from './operations';
import { referencedSchemas } from './schemas';
import { showModel } from './show-model';
import { nameUnionMembers } from './unions';

const description = `Turns a file of taxi trips, flights or any table into a served model.

Every route has an example that works on a freshly started service. Begin with **tips**, then upload a file under
**datasets** and train on it under **training**. Errors are RFC 9457 problems whose \`detail\` names the cause and the remedy.`;

const tags = {
  tips: 'The two taxi models, asked together.',
  predictions: 'Any model, asked for a few rows or a small file.',
  datasets: 'Tables made from files, which models are trained on.',
  explore: 'SQL and plots.',
  training: 'New versions of a model.',
  models: 'Stored models and their versions, with import and export.',
  aliases: 'Names such as `champion` that point at a version.',
  evaluations: 'How good a version is.',
  performance: 'How good a version is on live rows.',
  scorings: 'Large files, scored into Blob storage.',
  automation: 'New files, scored and learnt from on a schedule.',
  events: 'What has changed, and who changed it.',
  jobs: 'Work that goes on after its request.',
  'inference protocol': 'The Open Inference Protocol of KServe, Triton and MLServer.',
  monitoring: 'Probes and metrics.',
};

export function describeService(title: string, text: string, version: string): DocumentBuilder {
  return new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle(title)
    .setDescription(text)
    .setVersion(version)
    .addServer('/', 'The service that this document came from.')
    .addServer('http://127.0.0.1:3000', 'A service started with its defaults.')
    .addBearerAuth({
      type: 'http',
      bearerFormat: 'API key',
      description: 'A key of TIPJAR_API_KEYS, or a token of TIPJAR_OIDC_ISSUER. Needed once either is set.',
    });
}

interface DtoSchema {
  properties: Record<string, { allOf?: object[] }>;
}

/** The pipe refuses a field that a DTO does not declare. In OpenAPI 3.1, a reference needs no `allOf` around it. */
function completeDto(schema: DtoSchema): object {
  const properties = Object.entries(schema.properties).map(([name, { allOf, ...rest }]): [string, object] => [
    name,
    { ...allOf?.[0], ...rest },
  ]);
  return { ...schema, properties: Object.fromEntries(properties), additionalProperties: false };
}

export function createOpenApi(app: INestApplication): OpenAPIObject {
  const builder = describeService('tipjar', description, tipjarVersion);
  for (const [name, text] of Object.entries(tags)) builder.addTag(name, text);
  const document = SwaggerModule.createDocument(app, builder.build(), {
    operationIdFactory: (_, method) => method,
  });
  for (const [path, methods] of Object.entries(document.paths))
    for (const operation of Object.values(methods) as Operation[]) completeOperation(path, operation);
  const dtos = Object.entries(document.components?.schemas ?? {}).map(([name, schema]): [string, object] => [
    name,
    completeDto(schema as DtoSchema),
  ]);
  const referenced = referencedSchemas();
  nameUnionMembers(referenced);
  const schemas = [...dtos, ...Object.entries(referenced)].sort(([a], [b]) => (a < b ? -1 : 1));
  return { ...document, components: { ...document.components, schemas: Object.fromEntries(schemas) } };
}

/** Making the document is a tenth of the start, and would hold every other request if it were left to its first. */
function readOrCreateOpenApi(app: INestApplication): OpenAPIObject {
  const built = builtFile('openapi.json');
  return existsSync(built) ? (JSON.parse(readFileSync(built, 'utf8')) as OpenAPIObject) : createOpenApi(app);
}

export function installSwaggerUi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, readOrCreateOpenApi(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'tipjar API',
    // By default Swagger UI sends the document's address to an online validator.
    swaggerOptions: {
      validatorUrl: null,
      tryItOutEnabled: true,
      displayRequestDuration: true,
      onComplete: showModel,
    },
  });
}
