import type { EventObject } from 'xstate';
import { messageOf } from '../../protocol/errors.js';
import { breathe, type Counterexample } from '../bench.js';
import type { Specification } from '../spec/specification.js';
import { SpecGraph, type Step } from './graph.js';

type Context = { readonly expected: unknown };
export type Path<E, C extends Context> = readonly Step<E, C['expected']>[];

/** Resets the implementation, and gives a function that takes it through a step and says what was wrong, if anything. */
export type Driver<E, C extends Context> = () => Awaitable<(step: Path<E, C>[number]) => Awaitable<string | undefined>>;
export type Awaitable<T> = T | Promise<T>;

interface Generated<E extends EventObject, C extends Context> {
  readonly graph: SpecGraph<E, C>;
  readonly paths: readonly Path<E, C>[];
}

/** The paths through one specification. They are generated at first use, and kept. */
export class Suite<E extends EventObject, C extends Context> {
  private generated: Generated<E, C> | undefined;

  constructor(
    readonly name: string,
    private readonly spec: () => Specification<E, C>,
    private readonly tell: (step: Path<E, C>[number], passed: boolean) => string[],
    /** Events that end every path. */
    private readonly epilogue: readonly E[] = [],
  ) {}

  async generate(): Promise<Generated<E, C>> {
    if (this.generated) return this.generated;
    await breathe();
    const graph = new SpecGraph(this.spec());
    const epilogue = graph.follow(this.epilogue.map((event) => JSON.stringify(event)));
    const paths: Path<E, C>[] = [];
    for (const path of graph.paths()) {
      await breathe();
      paths.push([...path, ...epilogue]);
    }
    this.generated = { graph, paths };
    return this.generated;
  }

  /** Drives an implementation along every path, up to the first that fails. */
  async check(driver: Driver<E, C>): Promise<Counterexample | undefined> {
    const { graph, paths } = await this.generate();
    for (const path of paths) {
      const failure = await walk(driver, path);
      if (!failure) continue;
      const shortest = await cutDown(driver, graph, (await directFailure(driver, graph, failure)) ?? failure);
      const steps = shortest.path.flatMap((step, n, { length }) => this.tell(step, n + 1 < length));
      return { setting: this.name, steps, message: shortest.message };
    }
    return undefined;
  }
}

interface Failure<E, C extends Context> {
  readonly path: Path<E, C>;
  readonly message: string;
}

/** Looks for a shorter failure among the shortest ways to each transition, nearest first. */
async function directFailure<E extends EventObject, C extends Context>(
  driver: Driver<E, C>,
  graph: SpecGraph<E, C>,
  known: Failure<E, C>,
): Promise<Failure<E, C> | undefined> {
  for (const step of graph.states.flat()) {
    const path = [...graph.pathTo(step.from), step];
    if (path.length >= known.path.length) break;
    const failure = await walk(driver, path);
    if (failure) return failure;
  }
  return undefined;
}

/** Leaves out events until none can be spared. */
async function cutDown<E extends EventObject, C extends Context>(
  driver: Driver<E, C>,
  graph: SpecGraph<E, C>,
  failure: Failure<E, C>,
): Promise<Failure<E, C>> {
  for (const spare of failure.path.keys()) {
    const shorter = await walk(driver, graph.follow(failure.path.toSpliced(spare, 1).map(({ label }) => label)));
    if (shorter) return cutDown(driver, graph, shorter);
  }
  return failure;
}

async function walk<E, C extends Context>(driver: Driver<E, C>, path: Path<E, C>): Promise<Failure<E, C> | undefined> {
  await breathe();
  const take = await driver();
  for (let n = 0; n < path.length; n++) {
    let message: Awaitable<string | undefined>;
    try {
      message = take(path[n]);
      if (message instanceof Promise) message = await message;
    } catch (error) {
      message = `It fails: ${messageOf(error)}`;
    }
    if (message !== undefined) return { path: path.slice(0, n + 1), message };
  }
  return undefined;
}
