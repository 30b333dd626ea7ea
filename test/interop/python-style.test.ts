import { execFileSync } from 'node:child_process';
import { interpreter } from '../support/python-env';
import { python, root, SETUP_MS } from './python';

const files = execFileSync('git', ['ls-files', '--cached', '--others', '--exclude-standard', '*.py'], {
  cwd: root,
})
  .toString()
  .trim()
  .split('\n');

jest.setTimeout(SETUP_MS);

describe('all Python in the repository', () => {
  it('passes ruff, and is formatted by it', async () => {
    expect(await python('clients', ['-m', 'ruff', 'check', ...files])).toContain('All checks passed');
    expect(await python('clients', ['-m', 'ruff', 'format', '--check', ...files])).toContain(
      'already formatted',
    );
  });

  it("passes mypy, with PySpark's types", async () => {
    const typed = ['--python-executable', interpreter('spark4')];
    expect(await python('clients', ['-m', 'mypy', ...typed, ...files])).toContain(
      `no issues found in ${files.length} source`,
    );
  });
});
