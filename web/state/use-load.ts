import { useEffect, useState } from 'preact/hooks';
import { mayPass } from './may-pass';
import { apiKey } from './key';
import { useStore } from './store';

const RETRY_MILLISECONDS = 1000;
const TYPING_MILLISECONDS = 300;

/** For a load that follows typing: waits for a pause in it. */
export async function pause(signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, TYPING_MILLISECONDS));
  signal.throwIfAborted();
}

export interface Load<Value> {
  /** The last value, which stays while the next one loads. */
  value?: Value;
  error?: Error;
  loading: boolean;
  reload: () => void;
}

/**
 * Loads when `inputs` or the key change, and abandons a load that is no longer wanted.
 * `refreshAfter` gives the milliseconds until the next load, if the value can still change. Such a load
 * keeps its value and goes on trying while the service cannot be reached.
 */
export function useLoad<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  refreshAfter?: (value: Value) => number | undefined,
): Load<Value> {
  const key = useStore(apiKey);
  const [attempt, setAttempt] = useState(0);
  const [state, setState] = useState<Omit<Load<Value>, 'reload'>>({ loading: true });
  const reload = (): void => setAttempt((count) => count + 1);

  useEffect(() => {
    const wanted = new AbortController();
    let timer: number | undefined;
    setState(({ value }) => ({ value, loading: true }));
    load(wanted.signal).then(
      (value) => {
        if (wanted.signal.aborted) return;
        setState({ value, loading: false });
        const wait = refreshAfter?.(value);
        if (wait !== undefined) timer = setTimeout(reload, wait);
      },
      (error: Error) => {
        if (wanted.signal.aborted) return;
        const retries = refreshAfter !== undefined && mayPass(error);
        setState(({ value }) => ({ value: retries ? value : undefined, error, loading: false }));
        if (retries) timer = setTimeout(reload, RETRY_MILLISECONDS);
      },
    );
    return () => {
      wanted.abort();
      clearTimeout(timer);
    };
  }, [...inputs, key, attempt]);

  return { ...state, reload };
}
