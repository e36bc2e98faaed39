import { folderWith } from '../../files/scratch.js';

/** A folder with a file for each list of transactions, where a transaction is a list of `key,mode`. */
function traceOf(...files) {
  const text = (txns) => txns.flatMap((locks, txn) => locks.map((lock) => `${txn},${lock}\n`)).join('');
  return [folderWith(Object.fromEntries(files.map((txns, n) => [`${n}.csv`, text(txns)])))];
}

const list = (length, make) => Array.from({ length }, (_, n) => make(n));

export const everyThirdLarge = () =>
  traceOf(list(240, (txn) => list(txn % 3 === 0 ? 40 : 1, (n) => `${100 * txn + n},X`)));

export const unevenFiles = (long = 600) =>
  traceOf(...[long, long / 50, long / 50, long / 50].map((txns, file) => list(txns, (n) => [`${4 * n + file},X`])));

/** Three files of readers of one key, and one of its writers. */
export const starvedWriters = () =>
  traceOf(
    ...list(3, (file) => list(150, (n) => ['7,S', ...list(4, (k) => `${100 + 12 * n + 4 * file + k},X`)])),
    list(16, () => ['7,X']),
  );

export const oneHotKey = (txns) => traceOf(list(txns, () => ['hot,X']));

/** Every tenth transaction is large, and shares a key with the other large ones. */
export const largeOnesConflict = () =>
  traceOf(
    list(400, (txn) => (txn % 10 === 0 ? list(220, (n) => `${n === 0 ? 0 : 100 * txn + n},X`) : [`${5e4 + txn},X`])),
  );

export const stridedKeys = () => traceOf(list(240, (n) => [`${n * 2 ** 24},X`]));
