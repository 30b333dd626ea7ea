import { TipjarError, type ErrorKind } from '../common/errors';

export const exitCodes = {
  success: 0,
  failure: 1,
  badInput: 2,
  notFound: 3,
  keyRefused: 4,
  unavailable: 5,
  rowsFailed: 6,
  interrupted: 130,
} as const;
export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes];

const codesByKind: Record<ErrorKind, ExitCode> = {
  'invalid-input': exitCodes.badInput,
  conflict: exitCodes.badInput,
  stale: exitCodes.badInput,
  'too-large': exitCodes.badInput,
  'unsupported-media': exitCodes.badInput,
  unprocessable: exitCodes.badInput,
  'not-found': exitCodes.notFound,
  unauthenticated: exitCodes.keyRefused,
  forbidden: exitCodes.keyRefused,
  busy: exitCodes.unavailable,
  unavailable: exitCodes.unavailable,
  corrupt: exitCodes.failure,
  'disk-full': exitCodes.failure,
  internal: exitCodes.failure,
};

export function exitCodeOf(error: unknown): ExitCode {
  return error instanceof TipjarError ? codesByKind[error.kind] : exitCodes.failure;
}
