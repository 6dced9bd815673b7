// Reads examples out of the docs, so that what is tested is what is printed.
import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';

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
