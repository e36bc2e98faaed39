type Global = readonly [owner: object, key: string, name: string];

/** RxJS's own schedulers, which its operators use unless they are given another, come down to these. */
const GLOBALS: readonly Global[] = [
  [globalThis, 'setTimeout', 'setTimeout'],
  [globalThis, 'setInterval', 'setInterval'],
  [globalThis, 'setImmediate', 'setImmediate'],
  [Date, 'now', 'Date.now'],
  [performance, 'now', 'performance.now'],
  [globalThis.process ?? {}, 'hrtime', 'process.hrtime'],
  [Math, 'random', 'Math.random'],
];

let onUse: (name: string, args: readonly unknown[]) => never;

const refusing = (name: string): object => {
  const refuse = (...args: unknown[]): never => onUse(name, args);
  return Object.assign(refuse, { bigint: refuse });
};

const dateWithoutToday = new Proxy(Date, {
  apply: () => onUse('Date', []),
  construct: (target, args) => (args.length === 0 ? onUse('new Date', args) : Reflect.construct(target, args)),
});

const STAND_INS = [
  ...GLOBALS.map(([owner, key, name]) => ({ owner, key, standIn: refusing(name) })),
  { owner: globalThis, key: 'Date', standIn: dateWithoutToday },
] as readonly { owner: Record<string, unknown>; key: string; standIn: object }[];

/** Runs `work` with `refuse` in the place of all that would differ from one run to the next: time, timers and chance. */
export function withoutWallClock(work: () => void, refuse: typeof onUse): void {
  onUse = refuse;
  const originals = STAND_INS.map(({ owner, key }) => owner[key]);
  for (const { owner, key, standIn } of STAND_INS) owner[key] = standIn;
  try {
    work();
  } finally {
    STAND_INS.forEach(({ owner, key }, n) => {
      owner[key] = originals[n];
    });
  }
}
