import { describe, expect, it } from 'vitest';
import { runCluster } from '../support/cluster.js';

// At 125 MHz: rdma moves 100 bytes a cycle and takes 313 cycles one way; an HBM access takes 36 + 5.
const [LINK, WIRE, ACCESS] = [3, 313, 41];
/** From a node's crossbar link to the other's: a cycle in the sender, both ports, and a cycle in the receiver. */
const hop = (bytes) => 1 + Math.ceil((bytes + 98) / 100) + WIRE + Math.ceil((bytes + 98) / 100) + 1;
const unbatched = { batchMessages: 1 };
const intents = (count, step = 2) => Array.from({ length: count }, (_, n) => `${1 + step * n}IX`).join(' ');

describe('one remote lock', () => {
  it('takes 655 cycles from its Get to its grant', async () => {
    const { at, result } = await runCluster(unbatched, [['1IX']]);
    const [sent] = at('request', 'get');
    expect(at('serve', 'get')).toEqual([sent + LINK + hop(8) + 1 + LINK]);
    expect(at('receive', 'granted')).toEqual([sent + 2 * (LINK + hop(8) + 1 + LINK) + 3]);
    expect(at('receive', 'granted')).toEqual([sent + 655]);
    expect(result.network).toMatchObject({ packets: 4, messages: 4, bytes: 4 * 106 });
    expect(result.distribution).toEqual({ remoteLockShare: 1, votingShare: 0, nodesPerTxn: 1 });
  });

  it('brings its data back with the grant, after an access on its own node', async () => {
    const { at, result } = await runCluster(unbatched, [['1S']]);
    expect(at('receive', 'granted')).toEqual([at('response', 'granted')[0] + LINK + ACCESS + hop(72) + LINK]);
    expect([result.network.bytes, result.accesses]).toEqual([4 * 106 + 64, { reads: 1, writes: 0 }]);
  });

  it('takes 25 cycles each way and 4 in each batch on cxl', async () => {
    const { at, result } = await runCluster({ network: 'cxl' }, [['1IX']]);
    const way = LINK + (1 + 4 + 1 + 25 + 1 + 1) + 1 + LINK;
    expect(at('receive', 'granted')).toEqual([at('request', 'get')[0] + 2 * way + 3]);
    expect(result.network.bytes).toBe(4 * 12);
  });
});

describe('a batch', () => {
  it('leaves with its eighth message, and the ninth waits 255 cycles', async () => {
    const { at, all } = await runCluster({}, [[intents(9)]]);
    const gets = at('request', 'get');
    const [full, late] = all('packet', 'request');
    expect([full.cycle, full.packet.bytes]).toEqual([gets[7] + LINK + 1, 8 * 8 + 98]);
    expect([late.cycle, late.packet.bytes]).toEqual([gets[8] + LINK + 1 + 255, 8 + 98]);
  });

  it('holds the messages of one destination only', async () => {
    const { all } = await runCluster({ nodes: 3 }, [['1IX 2IX 4IX']]);
    const first = all('packet', 'request').slice(0, 2);
    expect(first.map(({ packet }) => [packet.to, packet.messages.length])).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });
});

describe('a port', () => {
  it('sends at its rate, with fractions of a cycle kept', async () => {
    // 4 Gb/s are 4 bytes a cycle, so a packet of 106 takes 26.5.
    const { all, result } = await runCluster({ ...unbatched, networkGbps: 4 }, [[intents(101)]]);
    const gets = all('packet', 'request').slice(0, 101);
    expect(gets[100].packet.arrivesAt - gets[0].packet.arrivesAt).toBe(2650);
    expect(result.network.busiestPort.busy).toBeCloseTo((2 * 101 * 26.5) / result.cycles);
  });

  it('makes many senders queue at one receiver, in the order of their nodes', async () => {
    const { all } = await runCluster({ ...unbatched, nodes: 5, networkGbps: 2 }, [
      [],
      ['0IX'],
      ['5IX'],
      ['10IX'],
      ['15IX'],
    ]);
    const served = all('serve', 'get');
    expect(
      new Set(
        all('packet', 'request')
          .slice(0, 4)
          .map(({ packet }) => packet.arrivesAt),
      ).size,
    ).toBe(1);
    expect(served.map(({ cycle, request }) => [request.agent, cycle - served[0].cycle])).toEqual([
      [1, 0],
      [2, 53],
      [3, 106],
      [4, 159],
    ]);
  });

  it('sends a response before the requests that were waiting', async () => {
    const { all } = await runCluster({ ...unbatched, networkGbps: 1, burstLoad: true }, [[intents(30)], ['0IX']]);
    const lanes = all('packet').flatMap(({ packet }) => (packet.from === 0 ? [packet.lane] : []));
    expect(lanes.indexOf('response')).toBeLessThan(8);
  });

  it('stops when its credits are spent, until the receiver has passed the packet on', async () => {
    const { at } = await runCluster({ ...unbatched, networkCredits: 1 }, [[intents(2)]]);
    const [first, second] = at('packet', 'request');
    expect(second - first).toBe(2 + WIRE + 2 + 1 + WIRE + 1);
  });
});

describe('a transaction that writes on two nodes', () => {
  it('under one-phase sends its data with the Release, which waits for the write', async () => {
    const { at, result } = await runCluster({ ...unbatched, commitProtocol: 'one-phase' }, [['0X 1X']]);
    const [local, remote] = at('access');
    expect(at('slot', 'committed')).toEqual([local + ACCESS]);
    expect(remote).toBe(at('request', 'release')[1] + LINK + hop(72));
    expect(at('serve', 'release')[1]).toBe(remote + ACCESS + LINK);
    expect([at('twoPhase'), result.distribution.votingShare, result.network.messages]).toEqual([[], 0, 4]);
  });

  it('under two-phase logs on both nodes before either writes', async () => {
    const { at, result } = await runCluster(unbatched, [['0X 1X']]);
    const [prepare] = at('twoPhase', 'prepare sent');
    const [vote] = at('twoPhase', 'yes taken');
    expect(vote).toBe(prepare + LINK + hop(72) + ACCESS + hop(8) + LINK);
    // The receiver takes 2 cycles, each search of one slot 1, and the commit reads its buffer in 1.
    expect(at('log')).toEqual([prepare + LINK + hop(72), vote + 2 + 1]);
    const [local, remote] = at('access');
    expect(local).toBe(vote + 2 + 1 + ACCESS + 1 + 1);
    expect(at('twoPhase', 'commit sent')).toEqual([local + ACCESS + 1 + 2]);
    expect(remote).toBe(local + ACCESS + 1 + 2 + LINK + hop(8));
    // The Remote Agent takes the Release when its one access is done, and passes it on in a cycle.
    expect(at('serve', 'release')[1]).toBe(remote + ACCESS + 1 + LINK);
    expect([result.distribution.votingShare, result.network.messages, result.network.bytes]).toEqual([
      1,
      7,
      7 * 106 + 64,
    ]);
  });

  it('does not hold up the commits of other slots while it awaits votes', async () => {
    const { all, at } = await runCluster({ ...unbatched, slots: 2, burstLoad: true }, [
      ['0X 1X', ...Array(12).fill('2X')],
    ]);
    const [from, to] = [at('slot', 'awaitingVotes')[0], at('slot', 'voted')[0]];
    expect(all('end').filter(({ cycle }) => cycle > from && cycle < to).length).toBeGreaterThan(2);
  });

  it('aborts on a no, writes nowhere and counts as denied', async () => {
    const { all, result } = await runCluster({ nodes: 3, prepareSlots: 1 }, [['0X 2X'], ['1X 5X']]);
    expect([result.txns, result.network.noVotes]).toEqual([{ total: 2, committed: 1, denied: 1, timedOut: 0 }, 1]);
    expect(all('access').map(({ agent }) => agent)).toEqual([0, 0]);
  });
});

it('needs no vote to write on one node, even on another than its own', async () => {
  const { at, result } = await runCluster({}, [['0S 1X 3X']]);
  expect([at('twoPhase'), result.accesses, result.txns.committed]).toEqual([[], { reads: 1, writes: 2 }, 1]);
});
