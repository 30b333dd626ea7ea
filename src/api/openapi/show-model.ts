interface SwaggerPage {
  location: { search: string };
  hasAskedForModel?: boolean;
  ui: {
    specActions: { updateSpec(text: string): void };
    authSelectors: { authorized(): { getIn(path: string[]): string | undefined } };
    getStore(): { subscribe(listener: () => void): void };
  };
}

/**
 * Makes `/docs?model=NAME` show that model's own document, and asks again when a key is entered. Its text is sent to
 * the browser, so it can use nothing outside itself. It takes a name and no address, so no other document can be shown.
 */
export const showModel = function (): void {
  const page = globalThis as unknown as SwaggerPage;
  const name = new URLSearchParams(page.location.search).get('model') ?? '';
  if (page.hasAskedForModel || !/^[a-z0-9-]+$/.test(name)) return;
  page.hasAskedForModel = true;
  let usedKey: string | undefined;
  async function load(): Promise<void> {
    const headers = usedKey ? { authorization: `Bearer ${usedKey}` } : undefined;
    const reply = await fetch(`/v1/models/${name}/openapi.json`, { headers });
    if (reply.ok) page.ui.specActions.updateSpec(await reply.text());
  }
  page.ui.getStore().subscribe(() => {
    const key = page.ui.authSelectors.authorized().getIn(['bearer', 'value']);
    if (key === usedKey) return;
    usedKey = key;
    void load();
  });
  void load();
};
