/**
 * For the processes that run tests and commands. Most tests end before optimised code has paid for its compiling, so
 * the JIT is told to wait longer. Later versions of Node lack that flag.
 */
export const NODE_FLAGS = [
  '--max-semi-space-size=64',
  ...(process.version.startsWith('v20.') ? ['--interrupt-budget=1000000'] : []),
];
