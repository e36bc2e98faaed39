import { traceWorkload } from '../../../src/workloads/trace/trace-workload.js';
import { fileWith } from '../../files/scratch.js';
import { take } from '../feeds.js';

export const read = async (content: string | Uint8Array) => take(traceWorkload([fileWith(content)]).open(1)[0]);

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
