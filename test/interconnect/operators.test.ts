import { tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { ENGINES } from '../../src/actors/engines/engines.js';
import { ActorRegistry } from '../../src/actors/wiring/actor-registry.js';
import { UnitClock } from '../../src/actors/wiring/unit-clock.js';
import { arbiter } from '../../src/interconnect/arbiter.js';
import { creditGate } from '../../src/interconnect/credit-gate.js';
import { demultiplexer } from '../../src/interconnect/demultiplexer.js';
import { link } from '../../src/interconnect/link.js';
import { LinkQueue } from '../../src/interconnect/link-queue.js';
import { batching } from '../../src/interconnect/network/batches.js';
import { networkLinks } from '../../src/interconnect/network/network-links.js';
import { sendingPort } from '../../src/interconnect/network/sending-port.js';
import { PriorityHandshake } from '../../src/interconnect/priority-handshake.js';
import { Queue } from '../../src/interconnect/queue.js';
import { responseQueue } from '../../src/interconnect/response-queue.js';
import { Inlet } from '../../src/interconnect/stream.js';
import { packetSenderMachine } from '../../src/machines/network/packet-sender.js';
import { placeAt } from '../../src/protocol/address.js';
import { networkTiming } from '../../src/protocol/network.js';
import { resolveSettings } from '../../src/protocol/resolve-settings.js';
import { marbleBench, message } from '../support/marbles.js';

const byArrival = { cycleOf: ({ arrivesAt }) => arrivesAt };

/** An arbiter over one queue for each diagram. */
function arbiterOf({ hot, process, probe }, diagrams, valueFor = message) {
  const port = process();
  return arbiter(diagrams.map((marbles) => hot(marbles, valueFor, new Queue('queue', 8, port, probe))));
}

/** A response queue whose machine becomes ready at each `r`. */
function queueOf({ hot, process, probe }, source, ready, depth = 8, unit = undefined) {
  const machine = process();
  const queue = responseQueue({ name: 'queue', depth, process: machine, probe })(source);
  queue.unit = unit;
  machine.run = () => queue.offer();
  const next = () => {
    queue.accept();
    machine.wakeAt(machine.kernel.now);
  };
  hot(ready, String, { next });
  return queue;
}

describe('link', () => {
  it('delays each message by its latency, and delivers one a cycle', () => {
    const { hot, expectStream, flush, kernel, probe } = marbleBench();
    const wire = link({ name: 'A0>C0', kernel, probe, latencyCycles: 3 });
    expectStream(hot('a-(bcd)--e').pipe(wire), '---a-bcd----e', byArrival);
    flush();
  });

  it('keeps the order under jitter', () => {
    const { hot, expectStream, flush, kernel, probe } = marbleBench();
    const extra = [4, 0, 0];
    const wire = link({ name: 'A0>C0', kernel, probe, latencyCycles: 2, jitter: () => extra.shift() });
    expectStream(hot('ab------c').pipe(wire), '------ab--c', byArrival);
    flush();
  });
});

describe('creditGate', () => {
  it('lets only so many through as the stream of credits allows', () => {
    const bench = marbleBench();
    const { hot, expectStream, flush, kernel } = bench;
    const credits = hot('-----x---x', () => kernel.now);
    const gated = arbiterOf(bench, ['abcde']).pipe(creditGate({ kernel, depth: 2, credits, latencyCycles: 2 }));
    expectStream(gated, 'ab-----c---d');
    flush();
  });

  it('takes a round trip for each credit, with a link and its queue', () => {
    const bench = marbleBench();
    const { expectStream, flush, kernel, probe, process } = bench;
    const source = arbiterOf(bench, ['abcde']);
    const farEnd = new LinkQueue('A0>C0', 2, process(), probe);
    const wire = { name: 'A0>C0', kernel, probe, depth: 2, latencyCycles: 3, credits: farEnd.credits };
    source.pipe(creditGate(wire), link(wire)).subscribe(farEnd);
    expectStream(arbiter([farEnd]), '---ab----cd----e');
    expectStream(farEnd.credits, '---xx----xx----x', { letterOf: () => 'x' });
    flush();
  });
});

describe('arbiter', () => {
  it('passes one message a cycle, taking its inputs in turn, and ends after the last', () => {
    const bench = marbleBench();
    bench.expectStream(arbiterOf(bench, ['abc|', 'x---y|', '-m|']), 'axmby(c|)');
    bench.flush();
  });

  it('lets a later message overtake those that wait at another input', () => {
    const bench = marbleBench();
    bench.expectStream(arbiterOf(bench, ['(abc)', '-x']), 'axbc');
    bench.flush();
  });

  it('passes an error on', () => {
    const bench = marbleBench();
    bench.expectStream(arbiterOf(bench, ['a-#', '-x--y']), 'ax#');
    bench.flush();
  });
});

describe('demultiplexer', () => {
  const toChannel = (letter) => message(letter, { place: placeAt(letter < 'm' ? 0 : 1, 0, 0) });

  it('sends each message its way in the same cycle', () => {
    const { hot, expectStream, flush } = marbleBench();
    const [first, second] = hot('ax-yb|', toChannel).pipe(demultiplexer('channel', 2));
    expectStream(first, 'a---b|');
    expectStream(second, '-x-y-|');
    flush();
  });

  it('has one more way for the agents of other nodes', () => {
    const { hot, expectStream, flush } = marbleBench();
    const ways = hot('01234', (digit) => message(digit, { agent: Number(digit) })).pipe(demultiplexer('agent', 2, 1));
    for (const [way, marbles] of ['--2', '---3', '01--4'].entries()) expectStream(ways[way], marbles);
    flush();
  });

  it('holds up all ways behind a message whose own is full', () => {
    const bench = marbleBench();
    const [first, second] = arbiterOf(bench, ['abx'], toChannel).pipe(demultiplexer('channel', 2));
    bench.expectStream(queueOf(bench, first, '-----r', 1), '-----a');
    bench.expectStream(second, '-------x');
    bench.flush();
  });
});

describe('responseQueue', () => {
  it('emits one message for each time that its machine is ready', () => {
    const bench = marbleBench();
    bench.expectStream(queueOf(bench, bench.hot('-abc------d|'), 'r---r-r-r'), '-a--b-c---d|');
    bench.flush();
  });

  it('pushes back when it is full, and ends only when it is empty', () => {
    const bench = marbleBench();
    const source = arbiterOf(bench, ['abcd|']);
    bench.expectStream(queueOf(bench, source, '----r--r--r--r', 2), '----a--b--c--(d|)');
    bench.expectStream(source, 'ab---c--(d|)');
    bench.flush();
  });

  it('emits a message that runs ahead too, with the clock at the cycle of its arrival', () => {
    const bench = marbleBench();
    const { hot, kernel, probe, process } = bench;
    const farEnd = new LinkQueue('C0>A0', 4, process(), probe);
    farEnd.lastSender = 0;
    hot('-a-b')
      .pipe(link({ name: 'C0>A0', kernel, probe, latencyCycles: 5 }))
      .subscribe(farEnd);
    const queue = queueOf(bench, arbiter([farEnd]), 'r------r', 8, { mayTakeAhead: ({ letter }) => letter === 'a' });
    bench.expectStream(queue, '------a-b');
    bench.at(2, () => expect([farEnd.size, queue.size]).toEqual([0, 0]));
    bench.flush();
  });
});

describe('batching', () => {
  /** Under the real Packet Sender, which takes a cycle for each message. A packet shows as its size. */
  function packetsOf(bench, marbles, given, credits = new Inlet()) {
    const { hot, kernel, probe } = bench;
    const settings = resolveSettings({ nodes: 3, batchMessages: 3, batchCycles: 6, ...given });
    const process = bench.process();
    const toNode = (letter) => message(letter, { place: (letter < 'm' ? 1 : 2) * 2 ** 32 });
    const expired = () => {
      const batch = batches.takeExpired();
      return batch === undefined ? undefined : { type: 'batchExpired', batch };
    };
    const queue = hot(marbles, toNode, new Queue('queue', 8, process, probe));
    const input = new PriorityHandshake(process, [queue], (next) => batches.roomFor(next), expired);
    const decide = (event) => sender.send(event);
    const batches = input.pipe(
      batching({ node: 0, settings, timing: networkTiming(settings), process, credits, decide }),
    );
    const clock = new UnitClock(process);
    const registry = new ActorRegistry(kernel, probe);
    const sender = registry.add('sender', packetSenderMachine({ clock, input, batches, batchMessages: 3 }));
    clock.drive(sender, input);
    registry.start(ENGINES.compiled);
    return batches;
  }
  const bySize = { letterOf: ({ messages }) => String(messages.length) };

  it('sends a batch when it is full or its time is up, one for each node', () => {
    const bench = marbleBench();
    bench.expectStream(packetsOf(bench, 'axbc-d'), '----3---1---1', bySize);
    bench.flush();
  });

  it('waits for credits', () => {
    const bench = marbleBench();
    const credits = bench.hot('--------x', () => ({ from: 1, to: 0, lane: 'request', count: 3, arrivesAt: 10 }));
    bench.expectStream(packetsOf(bench, 'abcdef', { networkCredits: 3 }, credits), '---3---------3', bySize);
    bench.flush();
  });
});

describe('sendingPort and networkLinks', () => {
  const packet = (letter) => ({
    letter,
    from: 0,
    to: 1,
    lane: letter < 'm' ? 'request' : 'response',
    messages: [],
    bytes: 30,
  });

  it('send one packet at a time, responses first, and add the latency', () => {
    const { hot, expectStream, flush, process, kernel, probe } = marbleBench();
    const port = hot('abx', packet).pipe(sendingPort(process(), 10));
    expectStream(port, 'a--x--b');
    expectStream(
      port.pipe(networkLinks({ kernel, probe, latencyCycles: 4, jitter: null })),
      '-------a--x--b',
      byArrival,
    );
    flush();
  });
});

describe.each(
  Object.entries({
    link: (bench, source) => source.pipe(link({ ...bench, name: 'A0>C0', latencyCycles: 2 })),
    creditGate: (bench, source) =>
      source.pipe(creditGate({ ...bench, depth: 8, credits: new Inlet(), latencyCycles: 2 })),
    demultiplexer: (_, source) => demultiplexer('channel', 2)(source)[0],
    responseQueue: (bench, source) => queueOf(bench, source, 'rrrrrrrr'),
  }),
)("by RxJS's contract, %s", (_, operate) => {
  it('gives two subscribers every message, from one subscription to its source that ends with the last of them', () => {
    const bench = marbleBench();
    const log = [];
    const note = (what) => () => log.push([what, bench.kernel.now]);
    const source = bench.hot('a-b-c-d').pipe(tap({ subscribe: note('subscribed'), unsubscribe: note('unsubscribed') }));
    const stream = operate(bench, source);
    expect(log).toEqual([]);
    const [first, second] = [bench.expectStream(stream, 'a-b'), bench.expectStream(stream, 'a-b-c')];
    bench.at(3, () => first.unsubscribe());
    bench.at(5, () => second.unsubscribe());
    bench.flush();
    expect(log).toEqual([
      ['subscribed', 0],
      ['unsubscribed', 5],
    ]);
  });

  it.each(['a-|', 'a-#'])('passes on the end of %s, also to one who comes late', (marbles) => {
    const bench = marbleBench();
    const stream = operate(bench, bench.hot(marbles));
    bench.expectStream(stream, marbles);
    bench.at(4, () => bench.expectStream(stream, `----${marbles.at(-1)}`));
    bench.flush();
  });
});

it('an arbiter that nobody subscribes to leaves its messages for the next subscriber', () => {
  const bench = marbleBench();
  const stream = arbiterOf(bench, ['a-b-c']);
  const subscriptions = [bench.expectStream(stream, 'a'), bench.expectStream(stream, 'a')];
  bench.at(1, () => subscriptions.map((it) => it.unsubscribe()));
  bench.at(6, () => bench.expectStream(stream, '------bc'));
  bench.flush();
});
