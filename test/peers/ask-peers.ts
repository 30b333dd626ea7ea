import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Trips } from '../ml/generated-trips';
import { interpreter } from '../support/python-env';

/** `kind` names a method of `Peers` in peers.py, which reads the other fields. */
export type Question = { kind: 'coefficients' | 'trees' | 'xgboost' | 'metrics' } & Record<string, unknown>;
export type Answers = Record<string, { score: number; intercept: number; coefficients: number[] }>;
type Saved = Record<string, { digest: string; answer: Answers[string] }>;

const digestOf = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 16);
const read = (file: string): Saved =>
  existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).answers : {};
const toJson = (value: unknown) =>
  JSON.stringify(value, (_key, part) => (ArrayBuffer.isView(part) ? Array.from(part as Float64Array) : part));

function runPeers(request: string, file: string): void {
  const python = interpreter('spark4');
  const scratch = mkdtempSync(join(tmpdir(), 'tipjar-peers-'));
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(join(scratch, 'questions.json'), request);
    execFileSync(python, [join(__dirname, 'peers.py'), join(scratch, 'questions.json'), file], {
      stdio: 'inherit',
      env: { ...process.env, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: '127.0.0.1' },
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The peers' answers, kept in `file`. They are asked again only where the rows or the question have changed. */
export function askPeers(trips: Trips, questions: Record<string, Question>, file: string): Answers {
  const rowsDigest = digestOf(toJson(trips));
  const saved = read(file);
  const known: Saved = {};
  const open: Record<string, Question> = {};
  for (const [name, question] of Object.entries(questions)) {
    const digest = digestOf(rowsDigest + toJson(question));
    if (saved[name]?.digest === digest) known[name] = saved[name];
    else open[name] = { ...question, digest };
  }
  if (Object.keys(open).length > 0) {
    if (!process.env.TIPJAR_SUITE) {
      throw new Error(`${file} has no answer to: ${Object.keys(open).join('; ')}. Run "npm run test:peers".`);
    }
    runPeers(toJson({ table: trips, known, questions: open }), file);
  }
  return Object.fromEntries(Object.entries(read(file)).map(([name, { answer }]) => [name, answer]));
}
