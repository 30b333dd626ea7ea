import { ApiError } from 'tipjar/client';

/** Whether the same request may work in a moment. */
export const mayPass = (error: Error): boolean =>
  !(error instanceof ApiError) || error.status === 429 || error.status >= 502;
