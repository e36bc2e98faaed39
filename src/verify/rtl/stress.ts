import { MODE_NAMES, Mode } from '../../protocol/modes.js';
import { below, chance, type Random, randomFor } from '../../workloads/random.js';
import { modelOf } from './model.js';
import { AGE_BITS, bitsFor, type Shape } from './ports.js';
import { SENDER_BITS, SENDERS, Senders } from './senders.js';
import type { Sequence, Step } from './sequence.js';

const RANDOM_REQUESTS = 5000;
/** Beyond a counter of ten bits. */
const LONGEST_DELAY = 1100;

const upTo = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
const oneOf = <T>(random: Random, items: readonly T[]): T => items[below(random, items.length)];
/** A number, and those that differ from it in one bit. */
const andNeighbours = (number: number, bits: number): number[] => [number, ...upTo(bits).map((n) => number ^ (1 << n))];

/** Two entries that share a word of memory would share a lock. */
function everyEntryBit(senders: Senders, { tableEntries }: Shape): void {
  const near = [0, tableEntries - 1].flatMap((entry) => andNeighbours(entry, bitsFor(tableEntries)));
  const entries = [...new Set(near)].filter((entry) => entry < tableEntries);
  for (const sender of [0, 1]) for (const entry of entries) senders.get(sender, entry, Mode.X);
}

/** An X is tried at every count of owners, so a count that reaches 0 too soon lets it in. */
function manyOwners(senders: Senders, { tableEntries }: Shape): void {
  const entry = tableEntries - 1;
  // One bit more at a time, so that a failure is short.
  for (const bits of upTo(SENDER_BITS + 1)) {
    const owners = upTo(Math.min(2 ** bits + 1, SENDERS));
    for (const sender of owners) senders.get(sender, entry, Mode.S);
    for (const sender of owners) {
      senders.release(sender, entry);
      senders.get(sender, entry, Mode.X);
      senders.release(sender, entry);
    }
  }
}

/** One entry's list fills ever more of the places at which another entry's first waiter searches. */
function longSearches(senders: Senders, { tableEntries, waitQueueEntries, probeLimit }: Shape): void {
  const first = Math.max(0, Math.min(tableEntries, waitQueueEntries) - 3);
  const second = first + (first + waitQueueEntries < tableEntries ? waitQueueEntries : 1);
  if (second >= tableEntries) return;
  for (const entry of [first, second]) senders.get(0, entry, Mode.X);
  for (const n of upTo(Math.min(probeLimit + 2, SENDERS - 2))) {
    senders.get(n + 2, first, Mode.S);
    senders.get(1, second, Mode.X);
    senders.release(1, second);
  }
}

/** The last waiter gives up behind all whose names differ from its own in one bit. The rest are granted in one go. */
function longQueue(senders: Senders, { tableEntries, waitQueueEntries }: Shape): void {
  const entry = tableEntries - 1;
  const [last, ...alike] = andNeighbours(SENDERS - 1, SENDER_BITS);
  const others = upTo(last).filter((sender) => sender > 0 && !alike.includes(sender));
  const waiters = [...[...alike, ...others].slice(0, waitQueueEntries - 1), last];
  senders.get(0, entry, Mode.X);
  // With one index, only their names tell them apart.
  for (const sender of waiters) senders.get(sender, entry, Mode.S, { index: 0 });
  for (const sender of [last, waiters[waiters.length >> 1], waiters[0]]) senders.release(sender, entry);
  senders.release(0, entry);
}

/** Few entries, whose waiters compete for the places at both ends of the wait queue. */
function randomRequests(senders: Senders, { tableEntries, waitQueueEntries }: Shape): void {
  const { random } = senders;
  const entries = [0, 1, waitQueueEntries - 2, waitQueueEntries - 1, waitQueueEntries, tableEntries - 1].map(
    (entry) => Math.max(0, entry) % tableEntries,
  );
  const names = [0, SENDERS - 1].flatMap((sender) => andNeighbours(sender, SENDER_BITS));
  for (let n = 1; senders.steps.length < RANDOM_REQUESTS; n++) {
    // Crowds come and go, since an entry must be free now and then for its mode to fall.
    if (n % 250 === 0) senders.releaseAll();
    const [sender, entry] = [oneOf(random, names.slice(0, 3 + ((n / 250) % 5) * 5)), oneOf(random, entries)];
    const age = 2 ** below(random, AGE_BITS) + below(random, 2);
    if (senders.hasAsked(sender, entry)) senders.release(sender, entry, chance(random, 0.3));
    else senders.get(sender, entry, Mode[oneOf(random, MODE_NAMES)], { age });
  }
}

function delayed(steps: readonly Step[], random: Random): Step[] {
  const delay = (): number => (chance(random, 0.005) ? LONGEST_DELAY : below(random, 2 ** below(random, 6)));
  return steps.map(({ request, answers }) => ({
    request,
    idleCycles: delay(),
    answers: answers.map((answer) => ({ ...answer, stallCycles: delay() })),
  }));
}

const CASES = [
  { name: 'entries that differ in one bit', play: everyEntryBit },
  { name: 'many owners', play: manyOwners },
  { name: 'long searches for a place', play: longSearches },
  { name: 'a long queue', play: longQueue },
  { name: 'random requests', play: randomRequests },
  { name: 'long stalls and pauses', play: randomRequests, delays: true },
];

/** What the paths are too small for, and a real run seldom does. It is the same every time. */
export function stressCases(shape: Shape): (Sequence & { readonly name: string })[] {
  const emptyModel = modelOf(shape);
  return CASES.flatMap(({ name, play, delays }, n) => {
    const senders = new Senders(emptyModel(), randomFor(1, n, 0));
    play(senders, shape);
    senders.releaseAll();
    const steps = delays ? delayed(senders.steps, senders.random) : senders.steps;
    return steps.length === 0 ? [] : { name, powerUp: delays ? 'ones' : 'random', steps };
  });
}
