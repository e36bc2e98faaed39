import { MODE_NAMES, type ModeName } from './modes.js';

export const ROLES = ['txn', 'key', 'mode', 'type', 'event'] as const;
export type Role = (typeof ROLES)[number];

/** For each role that is given, its columns by name or by number from 1. An empty list stands for `none`. */
export type ColumnChoice = Partial<Record<Role, readonly string[]>>;

const EVENTS = ['acquire', 'release', 'commit'] as const;
const MEANINGS = [...MODE_NAMES, 'skip', ...EVENTS] as const;
type Meaning = (typeof MEANINGS)[number];

/** The words of a file, each in its plain form, and what the user says they mean. */
export interface WordChoice {
  readonly modes: Map<string, ModeName | 'skip'>;
  readonly events: Map<string, (typeof EVENTS)[number]>;
}

/** Names of columns and modes match in any letter case, and with or without punctuation. */
export const plainWord = (text: string): string =>
  /^-?[\d.]+$/.test(text) ? text : text.toLowerCase().replace(/[-_.,+\s]/g, '') || text;

/** Reads `txn=A,key=B+C,mode=D`. Undefined if the text is not of that form. */
export function parseColumns(text: string): ColumnChoice | undefined {
  const choice: ColumnChoice = {};
  for (const item of text.split(',')) {
    const [, typed = '', list = ''] = /^\s*(\w+)\s*=(.*)$/s.exec(item) ?? [];
    const role = ROLES.find((name) => name === typed.toLowerCase().replace(/^lock$/, 'key'));
    const columns = list.split('+').map((column) => column.trim());
    if (!role || choice[role] || columns.some((column) => /^0*$/.test(column))) return undefined;
    const optional = role === 'type' || role === 'event';
    if (optional && columns.length > 1) return undefined;
    choice[role] = optional && columns[0] === 'none' ? [] : columns;
  }
  return choice;
}

const isEvent = (meaning: Meaning): meaning is (typeof EVENTS)[number] => EVENTS.some((event) => event === meaning);

/** Reads `U=X,7=S,Sch-S=skip`. A word may hold commas, as InnoDB's `X,GAP` does. */
export function parseModes(text: string): WordChoice | undefined {
  const choice: WordChoice = { modes: new Map(), events: new Map() };
  for (const item of text.split(/(?<==[^,]*),/)) {
    const [, word, typed = ''] = /^\s*([^=]*[^=\s])\s*=\s*(\w+)\s*$/.exec(item) ?? [];
    const meaning = MEANINGS.find((name) => name.toLowerCase() === typed.toLowerCase());
    if (!meaning || choice[isEvent(meaning) ? 'events' : 'modes'].has(plainWord(word))) return undefined;
    if (isEvent(meaning)) choice.events.set(plainWord(word), meaning);
    else choice.modes.set(plainWord(word), meaning);
  }
  return choice;
}
