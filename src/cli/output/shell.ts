import { jsonEscape, printableJson } from './text';

const isWindows = process.platform === 'win32';

/** One word of a command that a user will paste. */
export function shellWord(text: string, windows = isWindows): string {
  if (/^[\w@+=:,./-]+$/.test(text)) return text;
  if (windows) return `"${text.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\+)$/, '$1$1')}"`;
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export function curlCommand(url: string, body: object, withKey: boolean, windows = isWindows): string {
  // Windows's command prompt acts on these even between escaped quotes.
  const json = windows ? printableJson(body).replace(/[&|<>^%!]/g, jsonEscape) : printableJson(body);
  const key = windows ? '%TIPJAR_API_KEY%' : '$TIPJAR_API_KEY';
  return [
    `curl ${shellWord(url, windows)}`,
    ...(withKey ? [`-H "Authorization: Bearer ${key}"`] : []),
    `-H "Content-Type: application/json" -d ${shellWord(json, windows)}`,
  ].join(' ');
}
