import type { Observable } from 'rxjs';
import { Subscription } from 'rxjs/internal/Subscription';
import type { Kernel, Process } from '../kernel/kernel.js';
import { absorb } from '../protocol/hash.js';
import type { Links } from '../protocol/links.js';
import type { Message } from '../protocol/messages.js';
import type { Packet } from '../protocol/packet.js';
import type { LinkName } from '../protocol/queue-names.js';
import type { Settings } from '../protocol/settings.js';
import { sum } from '../protocol/sum.js';
import { times } from '../protocol/times.js';
import { OwnOperator } from './own-operator.js';
import { Operator, Sink } from './stream.js';

function seededRandom(name: string): () => number {
  const stream = [...name].reduce((hash, letter) => absorb(hash, letter.charCodeAt(0)), 0);
  let drawn = 0;
  return () => (absorb(stream, drawn++) >>> 0) / 2 ** 32;
}

/** Leads each item through the operator of its link, if that has one. */
class Detour<T extends Message | Packet> extends Operator<T> {
  constructor(
    source: Observable<T>,
    private readonly operators: readonly (OwnOperator<T> | undefined)[],
  ) {
    super(source);
  }

  next(item: T): void {
    (this.operators['to' in item ? item.to : 0] ?? this.reader).next(item);
  }

  protected override connect(): Subscription {
    const connection = new Subscription();
    const onward = new Sink((item: T) => this.reader.next(item));
    for (const operator of this.operators) connection.add(operator?.output.subscribe(onward));
    connection.add(super.connect());
    return connection;
  }
}

/** A user's operators on the links that start in one node. Without any, it adds nothing to a stream. */
export class OwnLinks {
  private readonly islands = new Map<number, { process: Process; operators: OwnOperator<Message | Packet>[] }>();
  private readonly onCrossbar: OwnOperator<Message>[] = [];
  private onNetwork: (OwnOperator<Packet> | undefined)[] = [];

  constructor(
    private readonly links: Links | undefined,
    private readonly settings: Settings,
    private readonly kernel: Kernel,
  ) {}

  get operators(): OwnOperator<Message | Packet>[] {
    return [...this.islands.values()].flatMap(({ operators }) => operators);
  }

  get delaysCrossbar(): boolean {
    return this.onCrossbar.length > 0;
  }

  /** Summed over the messages that left the node. */
  get heldCyclesOnNetwork(): number {
    return sum(this.onNetwork.map((operator) => operator?.heldCycles ?? 0));
  }

  /** The operator for one link of the crossbar, which starts at the island `from`. */
  on<M extends Message>({ name, from }: { name: LinkName; from: number }): (source: Observable<M>) => Observable<M> {
    const operator = this.ask<M>(name, false, from);
    if (!operator) return (source) => source;
    this.onCrossbar.push(operator);
    return (source) => new Detour(source, [operator]);
  }

  /** The operators for the links from `node` to all others, whose packets share one stream. */
  toOtherNodes(node: number, island: number): (source: Observable<Packet>) => Observable<Packet> {
    const ask = (to: number) => (to === node ? undefined : this.ask<Packet>(`N${node}>N${to}`, true, island));
    this.onNetwork = this.links ? times(this.settings.nodes, ask) : [];
    return (source) => (this.onNetwork.some(Boolean) ? new Detour(source, this.onNetwork) : source);
  }

  /** What the operators have done wrong, once the clock has stopped for good. */
  finalFaults(): string[] {
    return this.operators.flatMap((operator) => operator.finalFault() ?? []);
  }

  private ask<T extends Message | Packet>(
    name: LinkName,
    network: boolean,
    island: number,
  ): OwnOperator<T> | undefined {
    if (!this.links) return undefined;
    const { process, operators } = this.islands.get(island) ?? this.addIsland(island);
    const operator = new OwnOperator<T>(this.links, { name, network, random: seededRandom(name) }, process);
    if (!operator.exists) return undefined;
    operators.push(operator);
    return operator;
  }

  /** The actions of an island's operators run in a process of that island, so it does not matter which thread has it. */
  private addIsland(island: number) {
    const added = { process: this.kernel.addProcess(island), operators: [] as OwnOperator<Message | Packet>[] };
    added.process.run = () => {
      for (const operator of added.operators) if (operator.isHolding) operator.runDue();
    };
    this.islands.set(island, added);
    return added;
  }
}
