import { execFile } from 'node:child_process';
import { delimiter, dirname, join } from 'node:path';

export const root = join(__dirname, '../..');

const environments = {
  // MLServer's codecs know text only as pandas 2 holds it.
  clients: ['onnx', 'onnxruntime', 'tritonclient[http]', 'mlserver', 'pandas<3', 'ruff', 'mypy'],
  metrics: ['scikit-learn'],
  generator: ['openapi-python-client'],
  boosters: [
    process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost',
    'lightgbm',
    'scikit-learn',
    'pandas',
    'mlflow',
    'httpx',
  ],
  xgboost1: ['xgboost>=1.7,<1.8', 'numpy<2', 'pandas<2.2', 'scikit-learn<1.6'],
  spark3: ['pyspark>=3.5,<3.6', 'numpy', 'setuptools'],
  spark4: ['pyspark>=4,<5', 'numpy', 'pandas', 'pyarrow', 'onnxruntime'],
};
export type Environment = keyof typeof environments;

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

/** The environment's interpreter, installed if need be. */
export async function interpreter(name: Environment): Promise<string> {
  return (await run(process.execPath, ['scripts/python-env.mjs', name, ...environments[name]])).trim();
}

export async function python(name: Environment, args: string[], input?: string): Promise<string> {
  const command = await interpreter(name);
  const env = {
    PATH: dirname(command) + delimiter + process.env.PATH,
    PYSPARK_PYTHON: command,
    SPARK_LOCAL_IP: '127.0.0.1',
  };
  return run(command, args, env, input);
}

/** Runs a script of this folder that reads JSON and prints JSON. */
export async function ask<Answer>(name: Environment, script: string, question: unknown): Promise<Answer> {
  return JSON.parse(await python(name, [join(__dirname, script)], JSON.stringify(question)));
}
