import { type Attempt, Field, NOT_YET, orNull } from '../../analysis/tracking/transaction-log.js';
import { lockAgentAt } from '../../protocol/actor-names.js';
import { nodeOf } from '../../protocol/address.js';
import { homeOf } from '../../protocol/design-name.js';
import { isCommitRequest } from '../../protocol/messages.js';
import { modeName } from '../../protocol/modes.js';
import type { PlatformName } from '../../protocol/platform.js';
import type { Settings } from '../../protocol/settings.js';
import { times } from '../../protocol/times.js';
import { cycleAtAgent, type Exchange, type GetTimes, isAccess } from '../api.js';
import { keysOf } from './party.js';

const HOPS_OF_GET = [
  ['get', Field.getSent, Field.getServed],
  ['waiting', Field.waiting, Field.waitingReceived],
  ['aborted', Field.aborted, Field.abortedReceived],
  ['granted', Field.granted, Field.grantedReceived],
  ['wounded', Field.wounded, Field.woundedReceived],
] as const;

const HOPS = [
  ...HOPS_OF_GET,
  ['release', Field.releaseSent, Field.releaseServed],
  ['released', Field.released, Field.releasedReceived],
] as const;

/** The lines of one attempt's sequence diagram. */
class Diagram {
  private readonly locks: number[];
  private readonly upgrades: number[];

  constructor(
    private readonly settings: Settings,
    private readonly attempt: Attempt,
  ) {
    this.locks = times(attempt.gets, Number);
    this.upgrades = attempt.upgradeRows();
  }

  ofAgent(): Exchange[] {
    const { accesses, logWrites } = this.attempt;
    return [
      ...accesses.map(({ write, index, cycle, doneAt }) => this.line(write ? 'write' : 'read', index, cycle, doneAt)),
      ...logWrites.map(({ node, cycle, doneAt }) => ({
        ...this.line('log', 0, cycle, doneAt),
        keys: [],
        lockAgent: '',
        node,
      })),
      ...this.twoPhase(),
      ...this.locks.flatMap((index) => this.hops(index, HOPS)),
      ...this.upgrades.flatMap((row) => this.hops(row, HOPS_OF_GET)),
    ];
  }

  /** A client sends no Releases but one End to each server, and accesses all its data at once. */
  ofClient(): Exchange[] {
    const twoPhase = this.twoPhase();
    const ends = twoPhase.filter(({ kind }) => kind === 'commit' || kind === 'abort');
    return [
      ...[...this.locks, ...this.upgrades].flatMap((row) => [...this.hops(row, HOPS_OF_GET), ...this.timeout(row)]),
      ...this.dataPhase('read'),
      ...this.dataPhase('write'),
      ...twoPhase,
      ...ends.flatMap((end) => this.acknowledgement(end)),
    ];
  }

  private line(kind: Exchange['kind'], index: number, from: number, to: number): Exchange {
    const { attempt } = this;
    // Accesses and messages after the Gets show the mode in which the lock is held by then, which an upgrade may raise.
    const row = HOPS_OF_GET.some(([hop]) => hop === kind) ? index : attempt.heldRow(index, from);
    const outOfOrder = kind === 'granted' && attempt.outOfOrder.includes(index);
    return {
      kind,
      from,
      to: orNull(to),
      mode: modeName(attempt.mode(row)),
      keys: keysOf(attempt, row),
      lockAgent: lockAgentAt(this.settings, attempt.place(index)),
      outOfOrder,
      ...(outOfOrder && { overtaking: this.overtaking(index, to) }),
      ...(kind === 'get' && attempt.lockOf(row) !== row && { upgrade: true }),
      node: nodeOf(attempt.place(index)),
      trip: isAccess(kind) ? null : attempt.tripOf(kind, index),
    };
  }

  private overtaking(index: number, cycle: number): Exchange['overtaking'] {
    const first = this.locks.find((lock) => this.attempt.get(lock, Field.grantedReceived) > cycle);
    return first === undefined ? undefined : { first: this.timesOf(first), second: this.timesOf(index) };
  }

  private timesOf(index: number): GetTimes {
    const { attempt } = this;
    const at = (field: Field): number | null => orNull(attempt.get(index, field));
    const answer = at(Field.granted) !== null ? 'granted' : at(Field.aborted) !== null ? 'aborted' : null;
    return {
      mode: modeName(attempt.mode(index)),
      keys: keysOf(attempt, index),
      lockAgent: lockAgentAt(this.settings, attempt.place(index)),
      cycles: [
        attempt.get(index, Field.getSent),
        at(Field.getServed),
        at(Field.granted) ?? at(Field.aborted),
        at(Field.grantedReceived) ?? at(Field.abortedReceived),
      ],
      waited: at(Field.waiting) !== null,
      answer,
    };
  }

  private hops(index: number, hops: readonly (typeof HOPS)[number][]): Exchange[] {
    const { attempt } = this;
    return hops.flatMap(([hop, tail, head]) => {
      const kind = hop === 'release' && attempt.abortedAt !== NOT_YET ? 'abortRelease' : hop;
      const from = attempt.get(index, tail);
      return from === NOT_YET ? [] : this.line(kind, index, from, attempt.get(index, head));
    });
  }

  private twoPhase(): Exchange[] {
    const { twoPhase } = this.attempt;
    return twoPhase.flatMap(({ step, message, cycle }) => {
      if (step !== 'sent') return [];
      const { kind, index } = message;
      const taken = twoPhase.find(
        (it) => it.step === 'taken' && it.message.kind === kind && it.message.index === index,
      );
      const written = isCommitRequest(message)
        ? [...new Set(message.writes)].flatMap((lock) => keysOf(this.attempt, lock))
        : [];
      return { ...this.line(kind, index, cycle, taken?.cycle ?? NOT_YET), keys: written };
    });
  }

  private timeout(index: number): Exchange[] {
    const { attempt } = this;
    const at = attempt.get(index, Field.timedOut);
    if (at === NOT_YET) return [];
    return [{ ...this.line('aborted', index, at, attempt.get(index, Field.abortedReceived)), timedOut: true }];
  }

  private dataPhase(kind: 'read' | 'write'): Exchange[] {
    const accesses = this.attempt.accesses.filter(({ write }) => write === (kind === 'write'));
    const keys = [...new Set(accesses.flatMap(({ index }) => keysOf(this.attempt, index)))];
    return accesses.slice(0, 1).map(({ agent, index, cycle, doneAt }) => ({
      ...this.line(kind, index, cycle, doneAt),
      keys,
      node: homeOf(this.settings, agent),
    }));
  }

  /** A server's answer to an End, drawn from its last release. If it had no lock to release, no event gives the arrival. */
  private acknowledgement(end: Exchange): Exchange[] {
    const { attempt, settings } = this;
    if (end.to === null) return [];
    const asked = this.locks.filter((index) => lockAgentAt(settings, attempt.place(index)) === end.lockAgent);
    const held = asked.filter((index) => attempt.get(index, Field.granted) !== NOT_YET);
    const from = Math.max(end.to, ...held.map((index) => attempt.get(index, Field.released)));
    if (from === NOT_YET) return [];
    const last = held.at(-1) ?? asked[0];
    return [{ ...this.line('released', last, from, attempt.get(last, Field.releasedReceived)), keys: [] }];
  }
}

const DIAGRAMS: Record<PlatformName, (diagram: Diagram) => Exchange[]> = {
  fpga: (diagram) => diagram.ofAgent(),
  cpu: (diagram) => diagram.ofClient(),
};

export function exchangesOf(settings: Settings, attempt: Attempt): Exchange[] {
  return DIAGRAMS[settings.platform](new Diagram(settings, attempt)).sort((a, b) => cycleAtAgent(a) - cycleAtAgent(b));
}
