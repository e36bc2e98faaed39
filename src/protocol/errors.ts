/** The user's input is wrong. The message names the cause; the command line exits with status 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** An emulation could not finish, or finished with something left behind. The command line exits with status 1. */
export class RunError extends Error {
  override name = 'RunError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
