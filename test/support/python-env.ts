import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type environments from './python-environments.json';

/**
 * `clients` holds pandas back, because MLServer's codecs know text only as pandas 2 holds it. `converters` holds
 * scikit-learn back, because skl2onnx 1.20 cannot be imported beside 1.10.
 */
export type Environment = keyof typeof environments;

/** The environment's interpreter, installed if need be. */
export function interpreter(name: Environment): string {
  const installer = join(__dirname, '../../scripts/python-env.mjs');
  return execFileSync(process.execPath, [installer, name], { encoding: 'utf8', env: process.env }).trim();
}
