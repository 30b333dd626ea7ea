import { execFile } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';
import { interpreter, type Environment } from '../support/python-env';

export const root = join(__dirname, '../..');

/** Long enough to install Spark on a slow network. */
export const SETUP_MS = 20 * 60_000;

function run(command: string, args: string[], env: NodeJS.ProcessEnv = {}, input = ''): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd: root, env: { ...process.env, ...env }, maxBuffer: 2 ** 29 };
    const child = execFile(command, args, options, (error, stdout) =>
      error ? reject(new Error(`${error.message.slice(-6000)}\n${stdout.slice(-6000)}`)) : resolve(stdout),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

export async function python(name: Environment, args: string[], input?: string): Promise<string> {
  const command = interpreter(name);
  const env = {
    PATH: dirname(command) + delimiter + process.env.PATH,
    PYSPARK_PYTHON: command,
    SPARK_LOCAL_IP: '127.0.0.1',
    ORT_DISABLE_TELEMETRY: '1',
  };
  return run(command, args, env, input);
}

/** Runs a script of this folder that reads JSON and prints JSON. */
export async function ask<Answer>(name: Environment, script: string, question: unknown): Promise<Answer> {
  return JSON.parse(await python(name, [join(__dirname, script)], JSON.stringify(question)));
}
