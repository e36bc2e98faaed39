import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { causeOf } from '../../files/causes.js';
import { InputError } from '../../protocol/errors.js';

const UNUSED_MS = 14 * 24 * 3600 * 1000;
/** Nothing else in the folder is ever removed. */
const OWN_NAME = /^(?:(?:runtime|design|link)-[0-9a-f]{24}|scratch-\w{6})$/;

const digestOf = (key: unknown): string => createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 24);

function cacheFolder(): string {
  const { LOCKLOOM_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(LOCKLOOM_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lockloom'), 'rtl');
}

/**
 * Folders of built files, each named after all that went into it. One is made under another name and then renamed, so
 * neither Ctrl-C nor a second command can leave half of one.
 */
export class BuildCache {
  private readonly root = cacheFolder();
  private readonly scratch: string;

  constructor() {
    try {
      fs.mkdirSync(this.root, { recursive: true });
      this.scratch = fs.mkdtempSync(join(this.root, 'scratch-'));
    } catch (error) {
      throw new InputError(`Cannot keep builds in ${this.root}: ${causeOf(error)}. Set LOCKLOOM_CACHE to a folder.`);
    }
    process.on('exit', this.close);
    for (const name of fs.readdirSync(this.root).filter((each) => OWN_NAME.test(each))) {
      const path = join(this.root, name);
      const usedAt = fs.lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Date.now() - usedAt > UNUSED_MS) fs.rmSync(path, { recursive: true, force: true });
    }
  }

  readonly close = (): void => {
    process.off('exit', this.close);
    fs.rmSync(this.scratch, { recursive: true, force: true, maxRetries: 3 });
  };

  /** An empty folder that lasts until `close`. */
  temporary(): string {
    return fs.mkdtempSync(join(this.scratch, 'step-'));
  }

  /** The file `name` in the folder for this key. Unless it is there, `make` fills the folder. */
  async file(
    kind: 'runtime' | 'design' | 'link',
    key: unknown,
    name: string,
    make: (folder: string) => Promise<void> | void,
  ): Promise<string> {
    const folder = join(this.root, `${kind}-${digestOf(key)}`);
    const path = join(folder, name);
    if (!fs.existsSync(path)) {
      const draft = this.temporary();
      await make(draft);
      try {
        fs.renameSync(draft, folder);
      } catch {
        // Either another command was first, or someone has deleted the file from the folder.
        if (!fs.existsSync(path)) {
          fs.rmSync(folder, { recursive: true, force: true });
          fs.renameSync(draft, folder);
        }
      }
    }
    fs.utimesSync(folder, new Date(), new Date());
    return path;
  }
}
