import type { TransactionFeed, Workload } from '../protocol/transaction.js';

async function* firstOf(feed: TransactionFeed, count: number): TransactionFeed {
  try {
    for (let left = count; left > 0; ) {
      const { done, value } = await feed.next();
      if (done) return;
      yield value.slice(0, left);
      left -= value.length;
    }
  } finally {
    await feed.return?.();
  }
}

/** The start of a workload, where each agent may have another length. */
export function firstPart(workload: Workload, txnsOf: (agent: number) => number): Workload {
  return {
    endless: false,
    open: (agents, nodes) => workload.open(agents, nodes).map((feed, agent) => firstOf(feed, txnsOf(agent))),
  };
}
