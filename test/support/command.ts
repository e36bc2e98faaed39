import { fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve as resolvePath } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { NODE_FLAGS } from './node-flags.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const HOST = fileURLToPath(new URL('command-host.mjs', import.meta.url));
/** Ends what a command has printed in a host. Its exit status follows. */
const MARK = '\0status ';
const idleHosts = [];

/** Joins the lines that a message on standard error was wrapped into. */
export const unwrapped = (text) => text.replace(/\n {2}(?=\S)/g, ' ');

/**
 * Starts the built command. `ended` gives its exit status and all that it printed, with each message of `stderr` on one
 * line; `output` has them as printed.
 */
export function start(args, { nodeFlags = NODE_FLAGS, env = {}, cwd = undefined } = {}) {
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

/** What the host prints on one stream, up to the mark or to its own end. */
function printed(stream): Promise<string[]> {
  return new Promise((resolve) => {
    let text = '';
    const finish = () => {
      stream.off('data', onData).off('end', finish);
      resolve(text.split(MARK));
    };
    const onData = (more) => {
      text += more;
      if (text.endsWith('\n') && text.includes(MARK, text.length - 20)) finish();
    };
    stream.setEncoding('utf8').on('data', onData).on('end', finish);
  });
}

async function inHost(args, { env = {}, cwd = '.' } = {}) {
  const host = idleHosts.pop() ?? fork(HOST, { silent: true, execArgv: NODE_FLAGS });
  let running = true;
  onTestFinished(() => void (running && host.kill('SIGKILL')));
  host.send({ args: args.map(String), cwd: resolvePath(cwd), env: { ...process.env, ...env }, mark: MARK });
  const [[stdout, status], [stderr]] = await Promise.all([host.stdout, host.stderr].map(printed));
  if (status !== undefined) idleHosts.push(host);
  else if (host.exitCode === null && host.signalCode === null) await once(host, 'exit');
  running = false;
  return { status: status === undefined ? host.exitCode : Number(status), stdout, stderr: unwrapped(stderr) };
}

/**
 * Runs the built command to its end, as `start(args).ended` does. Without `nodeFlags` it runs in a process that earlier
 * commands have used, which is several times quicker.
 */
export const lockloom = (args, options = undefined) =>
  options?.nodeFlags ? start(args, options).ended : inHost(args, options);
