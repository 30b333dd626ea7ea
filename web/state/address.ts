import { Store } from './store';

export const address = new Store(new URL(location.href));

export function navigate(to: string, { replace = false } = {}): void {
  history[replace ? 'replaceState' : 'pushState'](null, '', to);
  address.set(new URL(location.href));
}

/** Keeps a view's choices in its URL, so that a reload or a link shows the same. */
export function rememberInAddress(choices: Record<string, string | undefined>): void {
  const made = Object.entries(choices).filter(
    (choice): choice is [string, string] => choice[1] !== undefined,
  );
  navigate(`${location.pathname}?${new URLSearchParams(made)}`, { replace: true });
}

export function fromAddress(name: string): string | undefined {
  return address.value.searchParams.get(name) ?? undefined;
}

/** Follows the console's own links without loading the page again. */
export function followLinks(): void {
  addEventListener('popstate', () => address.set(new URL(location.href)));
  addEventListener('click', (event) => {
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    if (!link?.getAttribute('href')?.startsWith('/') || link.target) return;
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    navigate(link.href);
  });
}
