// Ends the process with one line if this Node is older than `engines` allows. It runs before the build and before the
// command, so it keeps to what Node 12 can read.
import { readFileSync } from 'node:fs';

const { engines } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const floors = engines.node.match(/\d+\.\d+/g);
const [major, minor] = process.versions.node.split('.').map(Number);
const allowed = floors.some((floor, n) => {
  const [floorMajor, floorMinor] = floor.split('.').map(Number);
  return major === floorMajor ? minor >= floorMinor : major > floorMajor && n === floors.length - 1;
});
if (!allowed) {
  const wanted = floors.map((floor) => `${floor}+`).join(' or ');
  console.error(`lockloom needs Node ${wanted}, and this is ${process.versions.node}.`);
  process.exit(1);
}
