import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

export interface Column<Row> {
  head: ComponentChildren;
  cell: (row: Row) => ComponentChildren;
  /** Aligned to the right, as numbers are. */
  end?: boolean;
  /** Left out at phone width. */
  minor?: boolean;
  /** Takes several lines, where another would be cut short. */
  wraps?: boolean;
}

interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  /** `tall` scrolls under its head; `even` has equal columns whose text wraps. */
  layout?: 'tall' | 'even';
}

/** Whether a frame is too small for what it holds. */
function useOverflow(frame: { current: HTMLElement | null }): { sideways: boolean; downwards: boolean } {
  const [overflow, setOverflow] = useState({ sideways: false, downwards: false });
  useLayoutEffect(() => {
    const element = frame.current!;
    const observer = new ResizeObserver(() =>
      setOverflow({
        sideways: element.scrollWidth > element.clientWidth + 1,
        downwards: element.scrollHeight > element.clientHeight + 1,
      }),
    );
    for (const each of [element, ...element.children]) observer.observe(each);
    return () => observer.disconnect();
  }, []);
  return overflow;
}

export function Table<Row>({ label, columns, rows, layout }: TableProps<Row>): VNode {
  const classes = columns.map(
    ({ end, minor, wraps }) => `${end ? 'end' : ''} ${minor ? 'minor' : ''} ${wraps ? 'wraps' : ''}`,
  );
  const frame = useRef<HTMLDivElement>(null);
  const { sideways, downwards } = useOverflow(frame);
  const scrolls =
    (sideways || downwards) &&
    ({ tabIndex: 0, role: 'group', 'aria-label': `${label}, which scrolls` } as const);
  return (
    <>
      {sideways && (
        <p class="scrolls" aria-hidden="true">
          Scroll sideways for more →
        </p>
      )}
      <div class={`table ${layout ?? ''}`} ref={frame} {...scrolls}>
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map(({ head }, at) => (
                <th scope="col" class={classes[at]}>
                  {head}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr>
                {columns.map(({ cell }, at) => (
                  <td class={classes[at]}>{cell(row)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </>
  );
}
