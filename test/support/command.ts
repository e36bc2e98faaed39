import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Joins the lines that a message on standard error was wrapped into. */
export const unwrapped = (text) => text.replace(/\n {2}(?=\S)/g, ' ');

/**
 * Starts the built command. `ended` gives its exit status and all that it printed, with each message of `stderr` on one
 * line; `output` has them as printed.
 */
export function start(args, { nodeFlags = [], env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [...nodeFlags, MAIN, ...args], { env: { ...process.env, ...env }, cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise((resolve) =>
    child.on('close', (status) => resolve({ status, stdout: output.stdout, stderr: unwrapped(output.stderr) })),
  );
  return { child, output, ended };
}

export const lockloom = (args, options = undefined) => start(args, options).ended;
