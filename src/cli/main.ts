#!/usr/bin/env node
// An old Node must reach the check of its version, so this file has no static import and no top-level await.

async function main(): Promise<void> {
  await import(new URL('../../scripts/check-node.mjs', import.meta.url).href);
  const [{ createProgram }, { runProgram }] = await Promise.all([
    import('./program.js'),
    import('./shared/process.js'),
  ]);
  await runProgram(createProgram());
}

/** Without this, work that waits for something that can no longer come would end in silence, with status 0. */
function onStuck(): void {
  process.stderr.write('lockloom: The command stopped before its work was done.\n');
  process.exit(1);
}

process.once('beforeExit', onStuck);
void main().then(() => process.off('beforeExit', onStuck));
