import { and, assign, cancel, createMachine, enqueueActions, not, or, raise, sendParent, stateIn } from 'xstate';

export const EVENTS = ['p', 'q', 'r'];

/**
 * A statechart made from the choices of `below(n)`. Its guards and actions write what they see to `log`, and share a
 * memory, as ours share their tables. `fuel` bounds its `always` transitions and raised events.
 */
export function randomChart(below, log) {
  const pick = (list) => list[below(list.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, make);
  const memory = { cell: 0, fuel: 60, kept: {} };
  const paths = [];
  let names = 0;

  function shape(path, depth) {
    if (path) paths.push(path);
    const count = path === '' ? 2 + below(2) : depth < 3 && below(3) === 0 ? 1 + below(3) : 0;
    const keys = ['a', 'b', 'c'].slice(0, count);
    return { path, children: keys.map((key) => [key, shape(path ? `${path}.${key}` : key, depth + 1)]) };
  }
  const idOf = (path) => `#${path.replaceAll('.', '_')}`;
  const params = () => pick([undefined, 3, ({ context }) => context.x + memory.cell]);

  function guard(depth = 0) {
    const parts = () => some(3, () => guard(depth + 1));
    const modulus = 2 + below(2);
    const leaves = [
      () => (args) => (args.context.x + memory.cell) % modulus === 0,
      () => ({ type: 'odd', params: params() }),
      () => pick(['odd', 'even', 'alias']),
      () => stateIn(idOf(pick(paths))),
      () => stateIn(pick(paths)),
    ];
    const compounds = [() => and(parts()), () => or(parts()), () => not(guard(depth + 1))];
    return pick(depth < 2 ? [...leaves, ...compounds] : leaves)();
  }
  const hasFuel = () => memory.fuel-- > 0;

  function action(depth = 0) {
    const name = `action ${names++}`;
    const event = { type: pick(EVENTS), from: name };
    const enqueued = () => {
      const [condition, first, second] = [guard(), action(depth + 1), action(depth + 1)];
      return enqueueActions(({ enqueue, check }) => {
        enqueue(check(condition) ? first : second);
        enqueue.assign({ y: ({ context }) => context.x + 1 });
        if (hasFuel()) enqueue.raise(event);
      });
    };
    return pick([
      () => (args) => log.push([name, { ...args.context }, args.event.type, memory.cell++, { ...memory.kept }]),
      () => (args) => Object.assign(memory, { kept: args.context }),
      () => assign({ x: ({ context }) => context.y + memory.cell, y: ({ context }) => context.x }),
      () => assign(({ context }) => ({ x: (context.x + 1) % 7, extra: name })),
      () => ({ type: pick(['note', 'add', 'addAll', 'later']), params: params() }),
      () => raise({ type: 'inner' }),
      () => raise(event, { delay: below(4), id: pick([undefined, 'timer']) }),
      () => cancel('timer'),
      () => (depth < 2 ? enqueued() : 'note'),
    ])();
  }

  function transition(path, fuelled = false) {
    const condition = below(2) === 0 ? guard() : undefined;
    return {
      guard: fuelled ? and([hasFuel, condition ?? (() => true)]) : condition,
      target: pick([undefined, idOf(pick(paths)), idOf(pick(paths)), path ? idOf(path) : undefined]),
      reenter: path !== '' && below(3) === 0,
      actions: some(2, () => action()),
    };
  }

  function state({ path, children }) {
    const choices = (fuelled) => [transition(path, fuelled), ...some(1, () => transition(path, fuelled))];
    const types = [...EVENTS, 'inner'].filter(() => below(2) === 0);
    return {
      ...(path && { id: idOf(path).slice(1) }),
      entry: some(2, () => action()),
      exit: some(1, () => action()),
      on: Object.fromEntries(types.map((type) => [type, choices(type === 'inner')])),
      ...(below(4) === 0 && { always: choices(true) }),
      ...(below(3) === 0 && { after: { [pick([1, 2, 5, 'named'])]: choices(false) } }),
      ...(children.length > 0 && {
        initial: { target: pick(children)[0], actions: some(1, () => action()) },
        states: Object.fromEntries(children.map(([key, child]) => [key, state(child)])),
      }),
    };
  }

  const context = pick([{ x: 1, y: 2 }, ({ input }) => ({ x: input, y: 0 })]);
  return createMachine(
    { id: 'm', context, ...state(shape('', 0)) },
    {
      guards: { odd: ({ context }, more = 0) => (context.y + more) % 2 === 1, even: not('odd'), alias: 'odd' },
      actions: {
        note: ({ event }, given) => log.push(['note', event.type, given]),
        add: assign({ x: ({ context }, more = 1) => (context.x + more) % 11 }),
        addAll: assign(({ context }, more = 1) => ({ y: (context.y + more) % 13 })),
        later: raise((_, given) => ({ type: 'q', given }), { delay: (_, given = 0) => 1 + (given % 3) }),
      },
      delays: { named: ({ context }) => 1 + (context.x % 4) },
    },
  );
}

/** A parent that invokes children, or spawns and stops one, which send it delayed events and may end by themselves. */
export function randomFamily(below, log) {
  const pick = (list) => list[below(list.length)];
  const delayed = (from) => sendParent({ type: 'heard', from }, { delay: 1 + below(6), id: pick([undefined, from]) });
  const child = (name) =>
    createMachine({
      initial: 'first',
      states: {
        first: { entry: delayed(`${name} first`), after: { [1 + below(4)]: 'second' }, on: { nudge: 'second' } },
        second: {
          entry: [delayed(`${name} second`), ...pick([[], [cancel(`${name} first`)]])],
          after: { [1 + below(4)]: 'last' },
        },
        last: pick([{}, { type: 'final' }]),
      },
    });
  const invokes = below(2) === 0;
  const state = (name) => {
    const [src, delay] = [child(name), below(3)];
    const nudge = enqueueActions(({ enqueue }) => enqueue.sendTo('child', { type: 'nudge' }, { delay }));
    const on = { p: pick(['a', 'b', 'c']), q: { target: pick(['a', 'b', 'c']), reenter: true } };
    if (name === 'a') return { on, after: { 4: 'b' } };
    if (invokes) return { invoke: { id: 'child', src }, on };
    return {
      entry: assign({ child: (args) => args.spawn(src, { id: 'child' }) }),
      exit: enqueueActions(({ enqueue }) => enqueue.stopChild('child')),
      on: { ...on, r: { actions: nudge } },
    };
  };
  return createMachine({
    context: {},
    initial: 'a',
    on: { heard: { actions: ({ event }) => log.push(`heard ${event.from}`) } },
    states: { a: state('a'), b: state('b'), c: state('c') },
  });
}
