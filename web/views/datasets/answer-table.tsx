import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { type Column, Table } from '../../components/table';

export const isNumeric = (type: string): boolean =>
  /^(U?(TINY|SMALL|BIG|HUGE)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL.*)$/.test(type);

function cellOf(value: unknown): VNode | string {
  if (value === null) return <span class="muted">null</span>;
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.length > 30 ? <span title={text}>{text}</span> : text;
}

export function AnswerTable({
  label,
  columns,
  rows,
}: { label: string } & Omit<Schemas['QueryAnswer'], 'truncated'>): VNode {
  const shown = columns.map(({ name, type }, at): Column<unknown[]> => ({
    head: (
      <>
        {name} <small>{type}</small>
      </>
    ),
    end: isNumeric(type),
    cell: (row) => cellOf(row[at]),
  }));
  return <Table layout="tall" label={label} columns={shown} rows={rows} />;
}
