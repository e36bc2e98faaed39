// Runs one lockloom command twice at the same time, and prints the JSON of the slower.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const main = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

async function run(): Promise<{ host: { wallSeconds: number } }> {
  const { stdout } = await promisify(execFile)(process.execPath, [main, ...process.argv.slice(2)]);
  return JSON.parse(stdout);
}

const [first, second] = await Promise.all([run(), run()]);
console.log(JSON.stringify(first.host.wallSeconds > second.host.wallSeconds ? first : second));
