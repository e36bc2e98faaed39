import { quoted } from '../../files/printable.js';
import { InputError } from '../../protocol/errors.js';

/** The design's port that stands for one of ours. */
export interface PortName {
  readonly name: string;
  readonly inverted: boolean;
}

/** By our name of the port. */
export type PortNames = ReadonlyMap<string, PortName>;

const CLOCK = /^(ap_|sys_|a)?(clk|clock)$/;
const RESET = /^(ap_|sys_|a)?(rst|reset)$/;
const ACTIVE_LOW_RESET = /^((ap_|sys_|a)?(rst|reset)(_?ni?|_b|_l)|n_?(rst|reset))$/;

/** Reads `--ports rst=!rst_n,req_valid=s_axis_tvalid`. */
export function parsePortNames(texts: readonly string[]): PortNames {
  const names = new Map<string, PortName>();
  for (const item of texts.flatMap((text) => text.split(','))) {
    const [, ours, not, name] = /^\s*(\w+)\s*=\s*(!?)\s*([^\s!=]+)\s*$/.exec(item) ?? [];
    if (!name)
      throw new InputError(`--ports takes OURS=YOURS or OURS=!YOURS, such as rst=!rst_n, not ${quoted(item)}.`);
    if (names.has(ours)) throw new InputError(`--ports names ${ours} twice.`);
    names.set(ours, { name, inverted: not === '!' });
  }
  return names;
}

/** Which of our ports a name would be, without what SpinalHDL, Chisel and common styles put around it. */
export function usualMeaning(name: string): { readonly ours: string; readonly inverted: boolean } {
  const bare = name
    .toLowerCase()
    .replace(/^(io|i|o)_|_(i|o|in|out)$/g, '')
    .replace(/_(payload|bits)_/, '_')
    .replace(/^rsp_/, 'resp_');
  const inverted = ACTIVE_LOW_RESET.test(bare);
  return { ours: CLOCK.test(bare) ? 'clk' : inverted || RESET.test(bare) ? 'rst' : bare, inverted };
}

/** As `--ports` takes it. */
export const spelt = ({ name, inverted }: PortName): string => `${inverted ? '!' : ''}${name}`;
