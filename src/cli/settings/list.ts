import { wrapped } from '../../emulation/report/layout.js';
import type { Setting } from '../../protocol/setting-kinds.js';
import { SETTING_GROUPS } from '../../protocol/settings.js';

type Entry = [name: string, setting: Setting<unknown>];

const HELP_COLUMN = 28;

function initialOf({ initial, allowed }: Setting<unknown>): string {
  if (Array.isArray(initial)) return 'none';
  // What an optional setting allows ends with its word for null.
  return initial === null ? allowed.slice(allowed.lastIndexOf(' ') + 1) : String(initial);
}

function byGroup(render: (title: string, entries: Entry[]) => string[]): string {
  const groups = Object.entries(SETTING_GROUPS).map(([title, group]) => render(title, Object.entries(group)));
  return groups.map((lines) => lines.join('\n')).join('\n\n');
}

export function settingsAsText(): string {
  return byGroup((title, entries) => [
    title,
    ...entries.flatMap(([name, it]) => {
      const assignment = `  ${name}=${initialOf(it)}`;
      const margin = ' '.repeat(HELP_COLUMN);
      const help = wrapped(`${margin}${it.help}\n${margin}(${it.allowed})`);
      return assignment.length < HELP_COLUMN ? [assignment + help.slice(assignment.length)] : [assignment, help];
    }),
  ]);
}

/** A table has many rows of limits, so it leaves out the words that they share. */
const briefly = (allowed: string): string =>
  allowed
    .replace(/^a whole number from (\S+) to /, '$1–')
    .replace(/^a number from (\S+) to /, 'real, $1–')
    .replace(/^one of /, '');

export function settingsAsMarkdown(): string {
  return byGroup((title, entries) => [
    `## ${title}\n`,
    '| Key | Default | Allowed | Meaning |',
    '| --- | --- | --- | --- |',
    ...entries.map(([name, it]) => `| \`${name}\` | ${initialOf(it)} | ${briefly(it.allowed)} | ${it.help} |`),
  ]);
}

export function listSettings({ markdown }: { markdown?: boolean }): void {
  console.log(markdown ? settingsAsMarkdown() : settingsAsText());
}
