import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CORE_SCHEMA, load, mergeTag } from 'js-yaml';

const { services } = load(readFileSync(join(__dirname, '../../compose.yaml'), 'utf8'), {
  schema: CORE_SCHEMA.withTags(mergeTag),
}) as { services: Record<string, { ports?: string[]; deploy?: { replicas: number } }> };

it('gives each container that compose.yaml publishes one loopback port of its own', () => {
  const published = Object.values(services).flatMap(({ ports = [], deploy }) =>
    ports.flatMap((port) => Array(deploy?.replicas ?? 1).fill(port)),
  );
  expect(published.length).toBeGreaterThan(1);
  expect(new Set(published).size).toBe(published.length);
  for (const port of published) expect(port).toMatch(/^127\.0\.0\.1:\d+:3000$/);
});
