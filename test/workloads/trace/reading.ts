import { compatible, Mode } from '../../../src/protocol/modes.js';
import { traceWorkload } from '../../../src/workloads/trace/trace-workload.js';
import { fileWith } from '../../files/scratch.js';
import { take } from '../feeds.js';

export const read = async (content: string | Uint8Array) => take(traceWorkload([fileWith(content)]).open(1)[0]);

/** The transactions of a file as `id:key=mode,…`, and what the reader says of it. */
export async function understand(content: string | Uint8Array, options = {}) {
  const workload = traceWorkload([fileWith(content)], options);
  const txns = await take(workload.open(1)[0]);
  const brief = txns.map(({ id, locks }) => `${id}:${locks.map(({ key, mode }) => `${key}=${mode}`)}`).join(' ');
  const { sources, notes, warnings } = workload.reading();
  return { txns, brief, ...sources[0], notes, warnings: warnings.join('\n') };
}

/** The pairs of transactions that cannot hold all their locks at once, as `a-b`. */
export function conflictsOf(txns): string[] {
  const clash = (a, b) =>
    a.locks.some((x) => b.locks.some((y) => x.key === y.key && !compatible(Mode[x.mode], Mode[y.mode])));
  return txns
    .flatMap((a, at) =>
      txns
        .slice(at + 1)
        .filter((b) => clash(a, b))
        .map((b) => [a.id, b.id].sort().join('-')),
    )
    .sort();
}

/** Transactions 1 to 20, each of 3,000 rows `N,7,S`, packed by `xz`. */
export const XZ_TWENTY = Buffer.from(
  '/Td6WFoAAATm1rRGAgAhARYAAAB0L+Wj5f8nAM1dABiLA1MzURhI+9wvIhwBkYGleLTbvPKPhFFhsaiwuaMDgzrlkR4AlVL42ot12hC03QBn/wnwi1niY+stPvLGjepmvbQP52geeCYQDCoyZtsLnPtjAD5nNjSi2TCQ2JUxDTowh5WfiOEZccyKMTUHn21S49mZuLqIyJk6qIIkLj1njnNf6Q3fbt8F13UFv3fFjoM3aQujR7XsxvsHy6Esoeh2eYNrhdtryr7OBuLY57X5WIrUzsBFtVIrqoScAvSD+MUul8I+VUFlketSXgAAAAAAunvTxpmRdvAAAekBqP4XAIFceP2xxGf7AgAAAAAEWVo=',
  'base64',
);

/** The row `21,9,X`, packed by `xz`. */
export const XZ_ONE_MORE = Buffer.from(
  '/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQAGMjEsOSxYCgAAqQQ/CbdJtEwAAR8HFi64cx+2830BAAAAAARZWg==',
  'base64',
);
