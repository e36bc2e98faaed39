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

/** Of a specification, and of the paths through it. */
export type Size = Record<'states' | 'transitions' | 'paths' | 'steps', number>;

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

  async size(): Promise<Size> {
    const { graph, paths } = await this.generate();
    const { states } = graph;
    return {
      states: states.length,
      transitions: states.flat().length,
      paths: paths.length,
      steps: paths.flat().length,
    };
  }

  /** Drives an implementation along every path, up to the first that fails. */
  async check(driver: Driver<E, C>): Promise<Counterexample | undefined> {
    const { graph, paths } = await this.generate();
    let failure = await firstFailure(driver, paths);
    if (!failure) return undefined;
    failure = (await firstFailure(driver, graph.directPaths(failure.path.length))) ?? failure;
    for (let shorter: typeof failure | undefined = failure; shorter; ) {
      failure = shorter;
      shorter = await firstFailure(driver, graph.withOneLeftOut(failure.path));
    }
    const steps = failure.path.flatMap((step, n, { length }) => this.tell(step, n + 1 < length));
    return { setting: this.name, steps, message: failure.message };
  }
}

/** The first path that fails, up to the step that does. */
async function firstFailure<E, C extends Context>(
  driver: Driver<E, C>,
  paths: Iterable<Path<E, C>>,
): Promise<{ path: Path<E, C>; message: string } | undefined> {
  for (const path of paths) {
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
  }
  return undefined;
}
