import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useLoad } from '../state/use-load';
import { Loaded } from './feedback';

interface PagedProps<Item> {
  page: (cursor: string | undefined) => Promise<{ items: Item[]; next: string | null }>;
  /** The milliseconds until the page is loaded again. */
  refreshAfter?: (items: Item[]) => number | undefined;
  children: (items: Item[]) => VNode;
}

/** A list that is newest first, a page at a time. A new `key` starts it again. */
export function Paged<Item>({ page, refreshAfter, children }: PagedProps<Item>): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const load = useLoad(() => page(cursor), [cursor], refreshAfter && (({ items }) => refreshAfter(items)));
  const next = load.value?.next;
  return (
    <>
      <Loaded load={load}>{({ items }) => children(items)}</Loaded>
      {(cursor || next) && (
        <div class="row">
          <button class="button" disabled={!cursor} onClick={() => setCursors(cursors.slice(0, -1))}>
            Newer
          </button>
          <button
            class="button"
            disabled={!next || next === cursor}
            onClick={() => setCursors([...cursors, next!])}
          >
            Older
          </button>
        </div>
      )}
    </>
  );
}
