import { join } from 'node:path';
import axe from 'axe-core';
import type { Page } from 'playwright-core';
import { settled } from './chromium';

const API_WORDS = /\?\w+=|"(split\.\w+|features|exclude|threshold|loss|horizon|series|categorical)"/;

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
  const folder = process.env.TIPJAR_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
  expect({ name, serious, spill, apiWords: API_WORDS.exec(text)?.[0] }).toEqual({
    name,
    serious: [],
    spill: 0,
  });
}
