import { strToU8, zipSync } from 'fflate';

/** A number may carry a format, and a formula its stored value. */
export type SheetCell =
  string | number | null | { percent: number } | { elapsed: number } | { formula: string; value?: number };

const escape = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function cellXml(cell: SheetCell, reference: string): string {
  if (cell === null) return '';
  if (typeof cell === 'string')
    return `<c r="${reference}" t="inlineStr"><is><t>${escape(cell)}</t></is></c>`;
  if (typeof cell === 'number') return `<c r="${reference}"><v>${cell}</v></c>`;
  if ('formula' in cell) return `<c r="${reference}"><f>${cell.formula}</f><v>${cell.value ?? ''}</v></c>`;
  return 'percent' in cell
    ? `<c r="${reference}" s="1"><v>${cell.percent}</v></c>`
    : `<c r="${reference}" s="2"><v>${cell.elapsed}</v></c>`;
}

function sheetXml(rows: SheetCell[][]): string {
  const lines = rows.map((cells, row) => {
    const filled = cells
      .map((cell, column) => cellXml(cell, String.fromCharCode(65 + column) + (row + 1)))
      .join('');
    return filled && `<row r="${row + 1}">${filled}</row>`;
  });
  return `<worksheet><sheetData>${lines.join('')}</sheetData></worksheet>`;
}

/** A generated xlsx file, as a library writes one: it asks to be calculated when it is opened. */
export function workbookOf(sheets: Record<string, SheetCell[][]>): Buffer {
  const names = Object.keys(sheets);
  const parts: Record<string, string> = {
    'xl/workbook.xml': `<workbook><sheets>${names.map((name, i) => `<sheet name="${name}" id="s${i}"/>`).join('')}</sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, i) => `<Relationship Id="s${i}" Target="s${i}.xml"/>`).join('')}</Relationships>`,
    'xl/styles.xml':
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/><xf numFmtId="46"/></cellXfs></styleSheet>',
    ...Object.fromEntries(names.map((name, i) => [`xl/s${i}.xml`, sheetXml(sheets[name])])),
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))),
  );
}
