// Runs one command after another for command.ts, which saves loading and warming up the program for each.
import { createProgram } from '../../dist/cli/program.js';
import { runProgram } from '../../dist/cli/shared/process.js';
// Its listener for `exit` stays for good, so it must be there before the listeners are counted.
import '../../dist/files/output-file.js';

const exitListeners = process.listenerCount('exit');

process.on('disconnect', () => process.exit());
process.on('message', async ({ args, cwd, env, mark }) => {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv.splice(2, Number.POSITIVE_INFINITY, ...args);
  process.exitCode = undefined;

  // As in a process of its own, the command has ended only when it has left nothing running.
  process.channel.unref();
  let returned = false;
  runProgram(createProgram()).then(() => {
    returned = true;
  });
  await new Promise((resolve) => process.once('beforeExit', resolve));
  if (!returned) throw new Error('The command stopped before its work was done.');
  // It has left something to do at the end, so this process does end.
  if (process.listenerCount('exit') > exitListeners) return;

  const status = process.exitCode ?? 0;
  process.emit('exit', status);
  for (const event of ['SIGINT', 'SIGTERM', 'uncaughtException']) process.removeAllListeners(event);
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error').write(`${mark}${status}\n`);
  process.channel.ref();
});
