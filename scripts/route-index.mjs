/** The manual's page of routes, from the OpenAPI document. */
export function routeIndex({ paths }) {
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      route: `${method.toUpperCase()} ${path}`,
      ...operation,
    })),
  );
  const sections = [...new Set(operations.map(({ tags }) => tags[0]))].flatMap((tag) => [
    `\n## ${tag[0].toUpperCase()}${tag.slice(1)}\n`,
    '| Route | Does | Scope |\n| --- | --- | --- |',
    ...operations
      .filter(({ tags }) => tags[0] === tag)
      .map(({ route, summary, 'x-scope': scope = 'write' }) => `| \`${route}\` | ${summary} | ${scope} |`),
  ]);
  const opening =
    '# Routes\n\n`npm run openapi` writes this page. [HTTP API](api.md) has the rules that the routes share, and\n[Settings](settings.md#access) explains the scopes.';
  return `${[opening, ...sections].join('\n')}\n`;
}
