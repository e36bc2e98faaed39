// One emulation, with progress and a time limit.
import { emulate } from 'lockloom';

const { result, caveats } = await emulate(
  { design: '2C2L-4A8T', clockMHz: 250 },
  {
    signal: AbortSignal.timeout(60_000),
    onProgress: ({ transactionsEnded }) => console.log(`${transactionsEnded} transactions`),
  },
);
console.log(`${Math.round(result.overallTxnPerSecond)} txn/s; bottleneck: ${result.bottleneck.text}`);
for (const { text } of caveats) console.log(text);
