import { posix } from 'node:path';
import type { PlainFile } from '../tables/raw-table';
import { readXml } from './xml';

export interface Sheet {
  name: string;
  hidden: boolean;
  part: PlainFile;
}

/** A number is a code with that many digits, such as a postcode. */
type NumberFormat = 'date' | 'elapsed' | 'percent' | 'plain' | number;

/** What the sheets of an xlsx file share. */
export interface Workbook {
  sheets: Sheet[];
  strings: string[];
  /** By a cell's style: what its number stands for. */
  formats: NumberFormat[];
  /** Days to add: old Macs count from 1904. */
  dayShift: number;
  /** Whether the program that wrote it left its formulas for the next one to calculate. */
  awaitsCalculation: boolean;
}

/** XML cannot hold control characters, so Excel writes a CR as `_x000D_`. */
export const unescapeText = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

async function readStrings(part: PlainFile | undefined): Promise<string[]> {
  const strings: string[] = [];
  let text = '';
  await readXml(part, {
    text(content, path) {
      if (path.at(-1) === 't' && !path.includes('rPh')) text += content;
    },
    close(tag) {
      if (tag !== 'si') return;
      strings.push(unescapeText(text));
      text = '';
    },
  });
  return strings;
}

function builtInFormat(id: string): NumberFormat {
  if (id === '9' || id === '10') return 'percent';
  if (id === '46') return 'elapsed';
  return /^(1[4-9]|2[0-27-9]|3[0-6]|4[57]|5[0-8])$/.test(id) ? 'date' : 'plain';
}

function customFormat(code: string): NumberFormat {
  if (/^0{2,20}$/.test(code)) return code.length;
  if (/\[(h+|m+|s+)\]/i.test(code)) return 'elapsed';
  const symbols = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, '');
  if (symbols.includes('%')) return 'percent';
  return /[ymdhs]/i.test(symbols) ? 'date' : 'plain';
}

async function readFormats(part: PlainFile | undefined): Promise<NumberFormat[]> {
  const custom = new Map<string, NumberFormat>();
  const formats: NumberFormat[] = [];
  await readXml(part, {
    open(tag, { numFmtId = '0', formatCode = '' }, path) {
      if (tag === 'numFmt') custom.set(numFmtId, customFormat(formatCode));
      if (tag === 'xf' && path.includes('cellXfs'))
        formats.push(custom.get(numFmtId) ?? builtInFormat(numFmtId));
    },
  });
  return formats;
}

export async function readWorkbook(parts: PlainFile[], fileName: string): Promise<Workbook> {
  const byName = new Map(parts.map(({ name, path }) => [name.toLowerCase(), { name: fileName, path }]));
  const targets = new Map<string | undefined, PlainFile | undefined>();
  await readXml(byName.get('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Target = '' }) =>
      targets.set(Id, byName.get(posix.resolve('/xl', Target).slice(1).toLowerCase())),
  });
  const sheets: Sheet[] = [];
  const isSet = (flag?: string) => flag === '1' || flag === 'true';
  let [dayShift, awaitsCalculation] = [0, false];
  await readXml(byName.get('xl/workbook.xml'), {
    open(tag, { name = '', state = 'visible', id, date1904, fullCalcOnLoad }) {
      const part = tag === 'sheet' && targets.get(id);
      if (part) sheets.push({ name, hidden: state !== 'visible', part });
      if (isSet(date1904)) dayShift = 1462;
      if (isSet(fullCalcOnLoad)) awaitsCalculation = true;
    },
  });
  const strings = await readStrings(byName.get('xl/sharedstrings.xml'));
  return {
    sheets,
    strings,
    formats: await readFormats(byName.get('xl/styles.xml')),
    dayShift,
    awaitsCalculation,
  };
}
