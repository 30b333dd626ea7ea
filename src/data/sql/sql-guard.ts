import type { DuckDBConnection } from '@duckdb/node-api';
import { InvalidInput, quote } from '../../common/errors';

/** Table functions that make rows from their arguments alone. Every other one reads files or the catalogue. */
const rowMakers = new Set([
  'range',
  'generate_series',
  'unnest',
  'repeat',
  'repeat_row',
  'json_each',
  'json_tree',
]);

/** The views and functions that show settings, variables, plans or the catalogue, and so the dataset's path. */
const systemName =
  /^(duckdb_|pg_|pragma_|sqlite_)|^(current_setting|getenv|getvariable|get_block_size|format_type|json_serialize_plan|write_log)$/;

interface Parsed {
  error: boolean;
  error_type?: string;
  statements?: unknown[];
}

function refuse(what: string): never {
  throw new InvalidInput(`A query can read the table "data" and nothing else, so ${what} is not available.`);
}

function checkNode(node: Record<string, unknown>): void {
  const text = (key: string): string => (typeof node[key] === 'string' ? node[key].toLowerCase() : '');
  if (node.type === 'TABLE_FUNCTION') {
    const name = String((node.function as Record<string, unknown>).function_name).toLowerCase();
    if (!rowMakers.has(name)) refuse(`the function ${quote(name)}`);
  }
  if (node.type === 'BASE_TABLE') {
    const qualifiers = [text('catalog_name'), text('schema_name')].filter(Boolean);
    const foreign = qualifiers.some((name) => name !== 'main' && name !== 'memory');
    if (foreign || systemName.test(text('table_name')))
      refuse(quote([...qualifiers, text('table_name')].join('.')));
  }
  if (systemName.test(text('function_name'))) refuse(`the function ${quote(text('function_name'))}`);
}

function checkTree(root: unknown): void {
  const pending = [root];
  while (pending.length > 0) {
    const node = pending.pop();
    if (typeof node !== 'object' || node === null) continue;
    checkNode(node as Record<string, unknown>);
    for (const child of Object.values(node)) pending.push(child);
  }
}

/** DuckDB writes a constant such as 1e999 as a bare word, which JSON has no place for. */
function parseTree(json: string): Parsed {
  const strict = json.replace(/"(?:[^"\\]+|\\.)*"|-?Infinity|NaN/g, (token) =>
    token[0] === '"' ? token : 'null',
  );
  return JSON.parse(strict) as Parsed;
}

/**
 * Refuses all but one SELECT that keeps to `data`, judging by DuckDB's own parse of it. The database is
 * locked as well (see `dataset-view.ts`); this keeps out what a lock leaves readable, such as settings.
 */
export async function checkQuery(connection: DuckDBConnection, sql: string): Promise<void> {
  if (sql.includes('\0')) throw new InvalidInput('The query holds a NUL character. Remove it.');
  const reader = await connection.runAndReadAll('select json_serialize_sql($1::varchar)', [sql]);
  const parsed = parseTree(String(reader.value(0, 0)));
  if (parsed.error_type === 'parser') {
    // Parsing again throws the fuller message, which points at the place.
    await connection.extractStatements(sql);
  }
  if (parsed.error) {
    throw new InvalidInput(
      'Only a query that reads is allowed: SELECT, FROM, WITH, VALUES, DESCRIBE, SUMMARIZE, UNPIVOT, or PIVOT with its values listed after IN.',
    );
  }
  if (parsed.statements?.length !== 1) {
    throw new InvalidInput(`Send exactly one statement; this text holds ${parsed.statements?.length ?? 0}.`);
  }
  checkTree(parsed.statements);
}
