// A workload from any iterable: transfers between two accounts, in a small bank and in a large one.
import { emulate, workloadFrom } from 'lockloom';

function* transfers(accounts) {
  for (let n = 0; n < 2000; n++) {
    const locks = [n, 7 * n + 3].map((account) => ({ key: `account/${account % accounts}`, mode: 'X' }));
    yield { id: `transfer-${n}`, locks };
  }
}

for (const accounts of [10, 10_000]) {
  const { result } = await emulate({ design: '4A4T' }, { workload: workloadFrom(transfers(accounts)) });
  console.log(`${accounts} accounts: ${Math.round(result.overallTxnPerSecond)} txn/s, ${result.locks.waited} waits`);
}
