/** The six lock modes as the paper's three signals: shared, intent, exclusive. */
export const Mode = { NL: 0b000, IS: 0b110, IX: 0b011, S: 0b100, SIX: 0b111, X: 0b001 } as const;

export type ModeName = keyof typeof Mode;
export type Mode = (typeof Mode)[ModeName];

/** Weakest first: no mode comes before one that it covers. */
export const MODE_NAMES: readonly ModeName[] = ['NL', 'IS', 'IX', 'S', 'SIX', 'X'];

const COMPATIBLE_WITH: Record<ModeName, readonly ModeName[]> = {
  NL: ['NL', 'IS', 'IX', 'S', 'SIX', 'X'],
  IS: ['NL', 'IS', 'IX', 'S', 'SIX'],
  IX: ['NL', 'IS', 'IX'],
  S: ['NL', 'IS', 'S'],
  SIX: ['NL', 'IS'],
  X: ['NL'],
};

const names: ModeName[] = [];
/** For each mode's code, one bit for each code that it is compatible with. */
const admitted = new Uint8Array(8);
const joins = new Uint8Array(64);

for (const name of MODE_NAMES) {
  names[Mode[name]] = name;
  for (const other of COMPATIBLE_WITH[name]) admitted[Mode[name]] |= 1 << Mode[other];
}
for (const a of Object.values(Mode)) {
  for (const b of Object.values(Mode)) joins[(a << 3) | b] = admitted.indexOf(admitted[a] & admitted[b]);
}

export function modeName(mode: Mode): ModeName {
  return names[mode];
}

export function compatible(requested: Mode, granted: Mode): boolean {
  return ((admitted[requested] >> granted) & 1) === 1;
}

/** The mode that keeps out exactly what `a` and `b` keep out together. */
export function join(a: Mode, b: Mode): Mode {
  return joins[(a << 3) | b] as Mode;
}

export function readsData(mode: Mode): boolean {
  return mode === Mode.S || mode === Mode.SIX;
}

export function writesData(mode: Mode): boolean {
  return mode === Mode.X;
}
