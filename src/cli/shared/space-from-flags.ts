import { type Dimension, parseDimension } from '../../explore/space.js';
import { splitAssignment } from './settings-from-flags.js';

export function spaceFrom(vary: readonly string[] = []): Dimension[] {
  return vary.map((text) => parseDimension(...splitAssignment('--vary', text)));
}
