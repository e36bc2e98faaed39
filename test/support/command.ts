import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command. `ended` gives its exit status and all that it printed. */
export function start(args, { nodeFlags = [], env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, MAIN, ...args], { env: { ...process.env, ...env }, cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, output, ended };
}

export const lockloom = (args, options = undefined) => start(args, options).ended;
