// Opens a report page from disk in Chromium, and notes whatever it should not do.
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';
import { CHROMIUM } from './outside.js';

export const LAPTOP = { viewport: { width: 1280, height: 760 } };
export const PHONE = { viewport: { width: 375, height: 700 }, isMobile: true, hasTouch: true };

export const launch = (...flags) =>
  chromium.launch({ executablePath: CHROMIUM, args: ['--enable-unsafe-swiftshader', '--disable-quic', ...flags] });

export async function openPage(browser, file, device = LAPTOP) {
  const page = await browser.newPage(device);
  const url = pathToFileURL(file).href;
  const complaints = [];
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(String(error.stack)));
  page.on('request', (request) => request.url() === url || complaints.push(`requested ${request.url()}`));
  page.on('dialog', (dialog) => (complaints.push(`asked "${dialog.message()}"`), dialog.dismiss()));
  await page.goto(url);
  return { page, complaints };
}

export async function drawn(page) {
  await page.locator('#stage[aria-busy=false]').waitFor({ timeout: 120_000 });
}

/** The canvas alone, with nothing that is written over it. Where nothing is drawn it is clear. */
export async function canvasOf(page) {
  await drawn(page);
  const url = await page.locator('canvas').evaluate((canvas) => canvas.toDataURL());
  return PNG.sync.read(Buffer.from(url.split(',')[1], 'base64'));
}

export function shareOf({ data }, isCounted) {
  let count = 0;
  for (let at = 0; at < data.length; at += 4) if (isCounted(data.subarray(at, at + 4), at)) count++;
  return (4 * count) / data.length;
}

export const shareDrawn = (image) => shareOf(image, (pixel) => pixel[3] > 0);
export const shareChanged = (before, after) =>
  shareOf(after, (pixel, at) => pixel.some((value, part) => Math.abs(value - before.data[at + part]) > 8));
