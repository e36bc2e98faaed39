// A workload from any iterable: transfers between accounts, locked as they come and in a fixed order.
import { emulate, workloadFrom } from 'lockloom';

function* transfers(sorted) {
  for (let n = 0; n < 2000; n++) {
    const accounts = [3, 5, 7, 11].map((factor) => (n * factor) % 97);
    if (sorted) accounts.sort((a, b) => a - b);
    yield { id: `transfer-${n}`, locks: accounts.map((account) => ({ key: `account/${account}`, mode: 'X' })) };
  }
}

for (const sorted of [false, true]) {
  const { result } = await emulate({ design: '4A4T' }, { workload: workloadFrom(transfers(sorted)) });
  console.log(`sorted: ${sorted}, committed: ${result.txns.committed}, timed out: ${result.txns.timedOut}`);
}
