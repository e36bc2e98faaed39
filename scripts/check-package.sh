#!/usr/bin/env bash
# Installs the package into an empty folder, as a user would, and tries each command that needs more than one file.
# With no argument it installs an `npm pack` tarball of the built tree; with `git`, the last commit from a local git URL.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
inspector=
trap '[ -z "$inspector" ] || kill "$inspector"; rm -rf "$folder"' EXIT
cd "$folder"

if [ "${1:-}" = git ]; then
  package="git+file://$repository"
else
  (cd "$repository" && npm pack --silent --pack-destination "$folder" >/dev/null)
  package=$(echo "$folder"/lockloom-*.tgz)
fi
echo '{ "private": true, "type": "module" }' >package.json
npm install --silent --no-audit --no-fund "$package"

PATH=$folder/node_modules/.bin:$PATH

# Fails unless the expression holds of the JSON on standard input.
holds() { node -e "const it = JSON.parse(fs.readFileSync(0, 'utf8')); assert.ok($1, '$1')"; }

npx lockloom run --txns 20 --threads 2 --json | holds 'it.host.threads === 2 && it.result.txns.total === 80'
lockloom verify --only paths --json | holds 'it.ok && it.coverage.covered === it.coverage.transitions'
(lockloom verify --fault gets-after-abort --json || true) | holds 'it.failures[0].check === "paths"'
lockloom verify --only random --runs 20 --json | holds 'it.ok && it.random.runs === 20'
if command -v verilator >/dev/null || [ -n "${CI:-}" ]; then
  LOCKLOOM_CACHE=${LOCKLOOM_CACHE:-$folder/cache} lockloom verify --only replay --design 1C1L --txns 5 --json \
    --rtl node_modules/lockloom/examples/rtl/lock_agent.sv --top lock_agent | holds 'it.ok && it.replay.requests > 1000'
else
  echo "Skipped verify --rtl: Verilator is not installed." >&2
fi
lockloom sweep --vary slots=2,4 --seeds 1 --txns 20 --threads 2 --out sweep >/dev/null
grep -q '<svg' sweep/*.html
node node_modules/lockloom/examples/library/observe.mjs | grep 'waits for' >/dev/null

cp node_modules/lockloom/examples/machines/* .
own=(--config hot.yaml --txns 50 --engine compiled --threads 2)
lockloom run "${own[@]}" --machines grant-all.ts --json | holds 'it.check.ok && it.host.threads === 2'
lockloom sweep "${own[@]}" --vary machines=paper,grant-all.ts --out own --json | holds 'it.points.done === 2'
lockloom verify --machines grant-all.ts --only random --runs 5 --json | holds 'it.ok && it.machines.hash'
node --input-type=module -e "import { extend } from 'lockloom/machines'"

lockloom inspect --machines grant-all.ts --no-open --port 0 >inspector.log 2>&1 &
inspector=$!
for _ in $(seq 100); do grep -q 'http://' inspector.log && break; sleep 0.2; done
node --input-type=module - "$(grep -o -m1 'http://[^ ]*' inspector.log)" <<'SCRIPT'
import assert from 'node:assert';
const url = process.argv[2];
const page = await (await fetch(url)).text();
const [, script] = page.match(/<script[^>]* src="([^"]+)"/);
assert.equal((await fetch(new URL(script, url))).status, 200);
SCRIPT

own=(--config hot.yaml --txns 50 --machines grant-all.ts)
lockloom inspect "${own[@]}" --out run.html 2>/dev/null
digest=$(node "$repository/scripts/page-digest.mjs" run.html)
if [ -n "$digest" ]; then
  lockloom run "${own[@]}" --engine compiled --no-diagnosis --json | holds "it.result.digest === \"$digest\""
fi
echo "The installed package works."
