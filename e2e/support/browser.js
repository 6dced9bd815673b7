import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { atEnd, skipWithout } from './server.js';

const executablePath = process.env.CHROMIUM ?? process.env.PATH.split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find(existsSync);

export const skipWithoutChromium = () => skipWithout(executablePath, 'Chromium (put it on PATH, or set CHROMIUM)');

let launched;

/** Returns a page in a browser context of its own, which can reach only loopback. */
export async function newPage(contextOptions) {
  launched ??= chromium.launch({
    executablePath,
    args: [
      '--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update', '--disable-sync',
      '--no-proxy-server', '--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
    ],
  }).then((browser) => {
    atEnd(() => browser.close());
    return browser;
  });
  const context = await (await launched).newContext(contextOptions);
  context.setDefaultTimeout(60_000);
  return context.newPage();
}
