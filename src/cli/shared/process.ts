import { type Command, CommanderError } from 'commander';
import { outputWidth, wrapped } from '../../emulation/report/layout.js';
import { InputError, messageOf } from '../../protocol/errors.js';

export const ExitStatus = { done: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

function statusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitStatus.done : ExitStatus.badInput;
  complain(messageOf(error));
  if (process.env.LOCKLOOM_DEBUG) console.error(error);
  return error instanceof InputError ? ExitStatus.badInput : ExitStatus.failed;
}

function onOutputError(error: NodeJS.ErrnoException): void {
  if (error.code === 'EPIPE') process.exit(process.exitCode ?? ExitStatus.done);
  complain(`Cannot write to standard output: ${error.message}`);
  process.exit(ExitStatus.failed);
}

/**
 * Runs a command and turns whatever ends it into one message and an exit status. Ctrl-C exits at once, so what must
 * be tidied up hangs on the process's `exit` event, and long work yields to the event loop several times a second.
 */
export async function runProgram(program: Command): Promise<void> {
  process.stdout.on('error', onOutputError);
  process.stderr.on('error', () => {});
  process.on('SIGINT', () => process.exit(ExitStatus.interrupted));
  process.on('SIGTERM', () => process.exit(128 + 15));
  process.on('uncaughtException', (error) => process.exit(statusOf(error)));
  try {
    await program.parseAsync();
  } catch (error) {
    process.exitCode = statusOf(error);
  }
}

/** Progress or a hint, on standard error. Lines that go on from the one before are indented. */
export function note(message: string): void {
  process.stderr.write(`${wrapped(message, '  ', outputWidth(process.stderr))}\n`);
}

export function complain(message: string): void {
  note(`lockloom: ${message}`);
}

export function warn(message: string): void {
  complain(`warning: ${message}`);
}
