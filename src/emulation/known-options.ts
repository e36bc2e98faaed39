import { InputError } from '../protocol/errors.js';
import { SETTING_NAMES } from '../protocol/settings.js';
import { requireKnown } from '../protocol/suggest.js';

/** Refuses an option that a library function would otherwise ignore. */
export function requireKnownOptions(options: object, known: readonly string[]): void {
  const setting = [...SETTING_NAMES, 'design'].find(
    (name) => !known.includes(name) && Reflect.get(options, name) !== undefined,
  );
  if (setting) throw new InputError(`${setting} is a setting, not an option. Give it in the first argument.`);
  requireKnown('option', options, known);
}
