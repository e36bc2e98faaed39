import { emulate, workloadByAgent } from '../../src/index.js';

/** Key k lives on node k mod nodes. `lists` has each agent's transactions, each written like '1X 2S'. */
export async function runCluster(settings, lists, options = {}) {
  const transactions = lists.map((list, agent) =>
    list.map((locks, n) => ({
      id: `${agent}.${n}`,
      locks: locks.split(' ').map((lock) => ({ key: Number.parseInt(lock, 10), mode: lock.replace(/^\d+/, '') })),
    })),
  );
  const events = [];
  const kinds = ['slot', 'request', 'serve', 'response', 'receive', 'access', 'twoPhase', 'log', 'packet', 'end'];
  const { result } = await emulate(
    { design: '2N-1C1L-1A1T', keysPerPartition: 1, ...settings },
    {
      workload: workloadByAgent(transactions),
      observers: [{ kinds, next: (event) => events.push(event) }],
      ...options,
    },
  );
  const all = (kind, what) =>
    events.filter((event) => {
      const detail = (event.request ?? event.response ?? event.message)?.kind ?? event.state ?? event.packet?.lane;
      return event.kind === kind && (what === undefined || what === detail || what === `${detail} ${event.step}`);
    });
  return { result, all, at: (kind, what) => all(kind, what).map(({ cycle }) => cycle) };
}
