import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

/** Starts the built `lockloom inspect`, which ends with this process at the latest. */
export async function startInspector(args) {
  const child = spawn(process.execPath, [MAIN, 'inspect', '--no-open', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.on('exit', () => child.kill());
  for await (const url of createInterface(child.stdout)) return { url, child };
  throw new Error('The inspector did not start.');
}
