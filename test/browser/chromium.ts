import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { realData } from '../support/real-data';

const programs = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

export function launchChromium(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => programs.map((name) => join(folder, name)));
  const executablePath = process.env.TIPJAR_CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('No Chromium is on PATH. Install one, or name it in TIPJAR_CHROMIUM.');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** A tab, with everything that it logs as an error, throws, or asks of another host. */
export async function openTab(browser: Browser, baseURL: string, options: BrowserContextOptions = {}) {
  const page = await (await browser.newContext({ baseURL, ...options })).newPage();
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => {
    const { origin, protocol } = new URL(request.url());
    if (origin !== baseURL && protocol !== 'data:') faults.push(`It asked for ${request.url()}`);
  });
  return { page, faults };
}

/** January 2013's real trips where they are at hand, else generated ones. */
export function taxiFile() {
  const buffer = process.env.TIPJAR_REAL_DATA
    ? readFileSync(realData('taxi', '2013-01-tlc.csv'))
    : Buffer.from(generatedTripsCsv(5000, 7));
  return { name: 'January trips.csv', mimeType: 'text/csv', buffer };
}

export async function download(page: Page, button: Locator): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent('download'), button.click()]);
  return readFileSync(await file.path(), 'utf8');
}

/** Waits until nothing is loading, and gives the title of each plot that the browser could decode. */
export async function settled(page: Page): Promise<string[]> {
  await page.getByRole('heading', { level: 1 }).waitFor();
  await page.waitForFunction(
    () =>
      !document.querySelector('.skeleton') &&
      [...document.querySelectorAll('.plot')].every((plot) => plot.querySelector('img')?.naturalWidth),
  );
  return page.locator('.plot img').evaluateAll((images) => images.map((image) => image.alt));
}

/** Waits for the page to settle, and saves a picture of it if TIPJAR_SCREENSHOTS names a folder. */
export async function screenshot(page: Page, name: string): Promise<void> {
  await settled(page);
  const folder = process.env.TIPJAR_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/** Reaches a control with the Tab key alone, and presses Enter on it. */
export async function enter(control: Locator): Promise<void> {
  const { keyboard } = control.page();
  await control.waitFor();
  for (let stops = 0; !(await control.evaluate((element) => element.matches(':focus'))); stops++) {
    expect(stops).toBeLessThan(200);
    await keyboard.press('Tab');
  }
  await keyboard.press('Enter');
}

/** A user's ways around the console, by keyboard. */
export function controlsOf(page: Page) {
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  return {
    button,
    follow: (name: string) => enter(page.getByRole('link', { name, exact: true }).first()),
    /** Goes to the last of the breadcrumbs. */
    goUp: () => enter(page.getByRole('navigation', { name: 'Breadcrumbs' }).getByRole('link').last()),
    field: (label: string) => page.getByLabel(label, { exact: true }),
    stat: (label: string) => page.locator(`dt:text-is("${label}") + dd`).innerText(),
    async confirm(name: string) {
      await enter(page.getByRole('dialog').getByRole('button', { name }));
      await page.getByRole('dialog').waitFor({ state: 'detached' });
    },
    /** Sends the training form, and gives the new version. */
    async train() {
      await enter(button('Start training'));
      await page.waitForURL('**/versions/*', { timeout: 240_000 });
      return page.url().split('/').at(-1);
    },
  };
}
