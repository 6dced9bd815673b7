import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Runs an example from the docs as a program of its own, against a server, and returns what it printed. */
export async function runExample(code, server, env = {}) {
  const args = ['--input-type=module', '--eval', code.replaceAll('http://localhost:8080', server.direct)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: new URL('..', import.meta.url), env: { ...process.env, ...env } });
  return stdout;
}
