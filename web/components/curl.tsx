import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { apiKey } from '../state/key';
import { Card } from './page';

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The request as a shell command. It names the key by a variable, so that a copy holds no secret. */
export function Curl({
  path,
  body,
  title = 'The same from a terminal',
}: {
  path: string;
  body: unknown;
  title?: string;
}): VNode {
  const command = [
    `curl ${shellWord(location.origin + path)}`,
    ...(apiKey.value ? ['-H "Authorization: Bearer $TIPJAR_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    `-d ${shellWord(JSON.stringify(body))}`,
  ].join(' \\\n  ');
  const [copied, setCopied] = useState(false);
  useEffect(() => setCopied(false), [command]);
  // Browsers give the clipboard only to pages on HTTPS or loopback.
  const copy = isSecureContext && (
    <button
      type="button"
      class="button compact"
      onClick={() =>
        void navigator.clipboard.writeText(command).then(
          () => setCopied(true),
          () => setCopied(false),
        )
      }
    >
      {copied ? 'Copied' : 'Copy'}
    </button>
  );
  return (
    <Card title={title} actions={copy}>
      <pre class="command">{command}</pre>
    </Card>
  );
}
