import { createReadStream } from 'node:fs';
import { SaxesParser } from 'saxes';
import { quote, Unprocessable } from '../../common/errors';
import type { PlainFile } from '../tables/raw-table';

/** Names come without their namespace prefixes. `path` holds the open elements, outermost first. */
export interface XmlVisitor {
  open?(tag: string, attributes: Partial<Record<string, string>>, path: string[]): unknown;
  text?(content: string, path: string[]): void;
  close?(tag: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

function parserFor(part: PlainFile, visitor: XmlVisitor): SaxesParser {
  const parser = new SaxesParser();
  const path: string[] = [];
  parser.on('opentag', ({ name, attributes }) => {
    for (const key in attributes) if (key.includes(':')) attributes[local(key)] = attributes[key];
    path.push(local(name));
    visitor.open?.(local(name), attributes, path);
  });
  parser.on('text', (content) => visitor.text?.(content, path));
  parser.on('cdata', (content) => visitor.text?.(content, path));
  parser.on('closetag', () => {
    const tag = path.pop()!;
    visitor.close?.(tag);
  });
  parser.on('error', ({ message }) => {
    throw new Unprocessable(`${quote(part.name)} is a damaged workbook (${message}). Save it again.`);
  });
  return parser;
}

/** Visits a part a chunk at a time, and gives what `collect` has after each. */
export async function* streamXml<T>(
  part: PlainFile,
  visitor: XmlVisitor,
  collect: () => T,
): AsyncIterable<T> {
  const parser = parserFor(part, visitor);
  for await (const chunk of createReadStream(part.path, 'utf8')) {
    parser.write(chunk as string);
    yield collect();
  }
  parser.close();
}

/** Visits a whole part, if the workbook has it. */
export async function readXml(part: PlainFile | undefined, visitor: XmlVisitor): Promise<void> {
  if (!part) return;
  const parser = parserFor(part, visitor);
  for await (const chunk of createReadStream(part.path, 'utf8')) parser.write(chunk as string);
  parser.close();
}
