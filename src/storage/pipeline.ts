import type { BlobServiceClient } from '@azure/storage-blob';

interface Request {
  url: string;
  abortSignal?: { aborted: boolean };
}
interface Response {
  status: number;
  headers: { get(name: string): string | undefined };
  bodyAsText?: string;
}
export interface Policy {
  name: string;
  sendRequest(request: Request, next: (request: Request) => Promise<Response>): Promise<Response>;
}
interface Pipeline {
  removePolicy(options: { name: string }): void;
  addPolicy(policy: Policy, options: { phase: 'Retry' }): void;
}

/** The SDK has no option for a policy of ours, so this reaches for its pipeline, which is why its version is pinned. */
export function pipelineOf(service: BlobServiceClient): Pipeline {
  return (service as unknown as { storageClientContext: { pipeline: Pipeline } }).storageClientContext
    .pipeline;
}
