import { join } from 'node:path';
import axe from 'axe-core';
import type { Page } from 'playwright-core';
import { settled } from './chromium';

const API_WORDS = /\?\w+=|"(split\.\w+|features|exclude|threshold|loss|horizon|series|categorical)"/;

/** A wide page is pictured at both widths and in both themes, if TIPJAR_SCREENSHOTS names a folder. */
async function savePictures(page: Page, name: string): Promise<void> {
  const folder = process.env.TIPJAR_SCREENSHOTS;
  if (!folder || page.viewportSize().width !== 1280) return;
  for (const [width, colorScheme] of [
    [1280, 'dark'],
    [390, 'dark'],
    [390, 'light'],
    [1280, 'light'],
  ] as const) {
    await page.setViewportSize({ width, height: 720 });
    await page.emulateMedia({ colorScheme });
    // A plot waits for the resizing to end before it is drawn again.
    if (await page.locator('.plot').count()) await page.waitForTimeout(1500);
    const path = join(folder, `${name}-${width}-${colorScheme}.png`);
    await page.screenshot({ path, fullPage: true, animations: 'disabled' });
  }
}

/** Checks the page as it stands: no serious fault by axe-core, nothing wider than the window, no advice in the API's words. */
export async function audit(page: Page, name: string): Promise<void> {
  await settled(page);
  if (await page.evaluate('!window.axe')) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
  const serious = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  const spill = Math.max(0, await page.evaluate<number>('document.documentElement.scrollWidth - innerWidth'));
  const commands = await page.locator('.command').allInnerTexts();
  const text = commands.reduce(
    (rest, command) => rest.replace(command, ''),
    await page.locator('body').innerText(),
  );
  expect({ name, serious, spill, apiWords: API_WORDS.exec(text)?.[0] }).toEqual({
    name,
    serious: [],
    spill: 0,
  });
  await savePictures(page, name);
}
