// Reads examples out of the docs, so that what is tested is what is printed.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';

/** Returns the code blocks of one language in a page, such as "docs/tokens.md". */
export function examples(page, language) {
  const text = readFileSync(new URL(`../../${page}`, import.meta.url), 'utf8');
  return Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms')), (match) => match[1]);
}

/** Imports a page's JavaScript example, from where it can find the installed packages. */
export async function importExample(page, index = 0) {
  const file = new URL(`../node_modules/example-${randomUUID()}.mjs`, import.meta.url);
  writeFileSync(file, examples(page, 'js')[index]);
  return import(file).finally(() => rmSync(file));
}

/** Runs an example from the docs as a program of its own, against a server, and returns what it printed. */
export async function runExample(code, server, env = {}) {
  const args = ['--input-type=module', '--eval', code.replaceAll('http://localhost:8080', server.direct)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: new URL('..', import.meta.url), env: { ...process.env, ...env } });
  return stdout;
}
