// What if the lock table were in slower memory? Swap one action of the Lock Agent's statechart.
import { emulate, machines } from 'lockloom';

const withReadCycles = (cycles) => ({
  lockAgent: (ports) => machines.lockAgent(ports).provide({ actions: { readTable: () => ports.clock.work(cycles) } }),
});

for (const cycles of [2, 40]) {
  const { result } = await emulate({ design: '2C2L', txns: 100 }, { machines: withReadCycles(cycles) });
  console.log(`${cycles} cycles a read: ${Math.round(result.overallTxnPerSecond)} txn/s`);
}
