import { allItems, type Schemas, unwrap } from 'tipjar/client';
import { api } from './api';

export function listDatasets(): Promise<Schemas['Dataset'][]> {
  return allItems((cursor) => unwrap(api.GET('/v1/datasets', { params: { query: { cursor } } })));
}

export async function listTargets(name: string): Promise<Schemas['TargetChoice'][]> {
  return (await unwrap(api.GET('/v1/datasets/{name}/targets', { params: { path: { name } } }))).items;
}

export function listModels(): Promise<Schemas['Model'][]> {
  return allItems((cursor) => unwrap(api.GET('/v1/models', { params: { query: { cursor } } })));
}

export function listVersions(name: string): Promise<Schemas['ModelVersion'][]> {
  return allItems((cursor) =>
    unwrap(api.GET('/v1/models/{name}/versions', { params: { path: { name }, query: { cursor } } })),
  );
}

export function getVersion(name: string, ref: string): Promise<Schemas['ModelVersion']> {
  return unwrap(api.GET('/v1/models/{name}/versions/{ref}', { params: { path: { name, ref } } }));
}
