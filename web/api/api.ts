import { createClient } from 'tipjar/client';
import { apiKey, keyPrompt } from '../state/key';

export const api = createClient({ baseUrl: location.origin, apiKey: () => apiKey.value });

api.use({
  onResponse({ response }) {
    if (response.status === 401) keyPrompt.set(apiKey.value ? 'refused' : 'asked');
  },
  onError({ error }) {
    if (error instanceof TypeError)
      return new Error('The service cannot be reached. Check that it is running.');
    return undefined;
  },
});

/** Tries a key before it is kept. One whose scope is too narrow for this route is still known. */
export async function isKnownKey(key: string): Promise<boolean> {
  const { response } = await createClient({ baseUrl: location.origin, apiKey: key }).GET('/v1/algorithms');
  return response.status !== 401;
}
