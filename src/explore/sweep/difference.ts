import { isDeepStrictEqual } from 'node:util';
import { printable } from '../../files/printable.js';
import { idleWarning } from '../../protocol/idle-settings.js';
import type { SettingName } from '../../protocol/settings.js';
import { definitionOf, type Manifest } from './manifest.js';
import { type Plan, planOf } from './plan.js';

const differentKeys = <T extends object>(a: T, b: T): (keyof T)[] =>
  (Object.keys({ ...a, ...b }) as (keyof T)[]).filter((key) => !isDeepStrictEqual(a[key], b[key]));

/** Points are compared, not manifests, since that of an earlier version lacks every setting added since. */
function settingsDifference(found: Plan, wanted: Plan, sameVersion: boolean): string | undefined {
  for (const [n, { settings }] of wanted.points.entries()) {
    const saved = found.points[n]?.settings;
    if (!saved) return `it has ${found.points.length} points, not ${wanted.points.length}`;
    // Another version may have had another default for a setting that this point does not read.
    const matters = (key: SettingName): boolean =>
      sameVersion || key in wanted.given || !idleWarning(key, [saved, settings]);
    const name = differentKeys(saved, settings).find(matters);
    if (name === 'machines') return `it ran --machines ${saved[name] ?? 'paper'}, not ${settings[name] ?? 'paper'}`;
    if (name) return `its ${name} is ${JSON.stringify(saved[name])}, not ${JSON.stringify(settings[name])}`;
  }
  return undefined;
}

function tracesDifference({ traces: found }: Manifest, { traces: wanted }: Manifest): string | undefined {
  const [path] = differentKeys(found, wanted);
  if (path === undefined) return undefined;
  if (!Object.hasOwn(found, path)) return `the trace file ${path} is new`;
  return `the trace file ${path} ${Object.hasOwn(wanted, path) ? 'has changed' : 'is gone'}`;
}

function machinesDifference(found: Manifest, wanted: Manifest): string | undefined {
  const [path] = differentKeys(found.machines ?? {}, wanted.machines ?? {});
  if (path !== undefined) return `the machines in ${path}, or a file that it imports, have changed`;
  return found.checked === wanted.checked ? undefined : `its points were ${found.checked ? '' : 'not '}checked`;
}

async function difference(found: Manifest, wanted: Manifest, plan: Plan): Promise<string | undefined> {
  if (isDeepStrictEqual(found, wanted)) return undefined;
  const varied = ({ vary }: Manifest): string =>
    vary
      .map(
        ({ key, values }) =>
          `${key}=${values.map((value) => (key === 'machines' ? (value ?? 'paper') : String(value))).join(',')}`,
      )
      .join(' ') || 'nothing';
  if (varied(found) !== varied(wanted)) return `it varies ${varied(found)}, not ${varied(wanted)}`;
  if (found.seeds !== wanted.seeds) return `its number of seeds is ${found.seeds}, not ${wanted.seeds}`;
  return (
    settingsDifference(await planOf(definitionOf(found)), plan, found.lockloom === wanted.lockloom) ??
    tracesDifference(found, wanted) ??
    machinesDifference(found, wanted)
  );
}

/** The first way in which a sweep that was found is not the one wanted, whose plan is given. Versions may differ. */
export async function differenceOf(found: Manifest, wanted: Manifest, plan: Plan): Promise<string | undefined> {
  const text = await difference(found, wanted, plan);
  return text && printable(text);
}
