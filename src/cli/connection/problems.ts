import { errorKinds, TipjarError, type FieldError } from '../../common/errors';

const KEY_ADVICE = ' The command line takes its key from TIPJAR_API_KEY.';

/** The error that the service threw, from the RFC 9457 problem that it answered with. */
export function errorFromProblem(problem: unknown, status: number, url: string): TipjarError {
  const { type, detail, errors } = Object(problem) as {
    type?: string;
    detail?: string;
    errors?: FieldError[];
  };
  const kind = errorKinds.find((name) => type === `urn:tipjar:problem:${name}`);
  if (typeof detail !== 'string') {
    const isGateway = [502, 503, 504].includes(status);
    return new TipjarError(
      isGateway ? 'unavailable' : 'internal',
      `${url} answered ${status}, and not as tipjar does. Check --url.`,
    );
  }
  const advice = kind === 'unauthenticated' || kind === 'forbidden' ? KEY_ADVICE : '';
  return new TipjarError(kind ?? 'internal', detail + advice, errors);
}
