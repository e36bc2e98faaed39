// Throughput and cost of a few designs, over a pool of worker threads.
import { sweep } from 'lockloom';

const { rows } = await sweep({ txns: 50 }, { vary: { design: ['1C1L-2A2T', '2C2L-4A8T'], burstLoad: [false, true] } });
for (const { config, result, cost } of rows) {
  console.log(
    `crossbar ${cost.crossbarSize}, burstLoad ${config.burstLoad}: ${Math.round(result.overallTxnPerSecond)} txn/s`,
  );
}
