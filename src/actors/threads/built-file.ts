/**
 * The URL of a compiled module, given its path below `dist`. Worker threads need JavaScript, also when their pool is
 * started from the TypeScript source, as in the tests.
 */
export function builtFile(path: string): string {
  return new URL(`../../../dist/${path}`, import.meta.url).href;
}
