import type { INestApplication } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import { tipjarVersion } from '../../common/package-info';
import { namedSchemas } from './json-schema';
import { documentRoutes } from './route';

const description = `Turns a file of taxi trips, flights or any table into a served model.

Every route has an example that works on a freshly started service. Begin with **tips**, then upload a file under
**datasets** and train on it under **training**. Errors are RFC 9457 problems whose \`detail\` names the cause and the mend.`;

export function createOpenApi(app: INestApplication): OpenAPIObject {
  documentRoutes();
  const base = new DocumentBuilder()
    .setOpenAPIVersion('3.1.0')
    .setTitle('tipjar')
    .setDescription(description)
    .setVersion(tipjarVersion)
    .addBearerAuth({
      type: 'http',
      bearerFormat: 'API key',
      description: 'Needed once TIPJAR_API_KEYS is set.',
    })
    .build();
  const document = SwaggerModule.createDocument(app, base, { operationIdFactory: (_, method) => method });
  for (const path of Object.values(document.paths)) {
    for (const operation of Object.values(path) as Record<string, unknown>[]) {
      operation.parameters = operation['x-parameters'];
      delete operation['x-parameters'];
    }
  }
  const schemas = Object.fromEntries([...namedSchemas].sort(([a], [b]) => (a < b ? -1 : 1)));
  return { ...document, components: { ...document.components, schemas } };
}

export function installSwaggerUi(app: INestApplication): void {
  SwaggerModule.setup('docs', app, () => createOpenApi(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'tipjar API',
    // By default Swagger UI sends the document's address to an online validator.
    swaggerOptions: { validatorUrl: null, tryItOutEnabled: true, displayRequestDuration: true },
  });
}
