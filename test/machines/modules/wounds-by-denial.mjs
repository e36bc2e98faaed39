import { assign, createResponse, extend, machines } from 'lockloom/machines';

/** A Lock Agent that remembers its Gets. Before it lets one wait, it sends Aborted to the younger ones at that entry. */
export default {
  lockAgent(ports) {
    const isOther = (a, b) => a.agent !== b.agent || a.slot !== b.slot || a.place !== b.place;
    const wound = { guard: 'mustWound', target: 'respond', reenter: true, actions: ['sendWound', 'nextVictim'] };
    return extend(machines.lockAgent(ports), {
      registers: { gets: [], victims: [] },
      guards: { mustWound: ({ context }) => context.victims.length > 0 && ports.output.hasRoom() },
      actions: {
        admit: assign({ gets: ({ context }) => [...context.gets, context.request] }),
        answerReleased: assign(({ context: { gets, request } }) => ({
          answer: 'released',
          gets: gets.filter((get) => isOther(get, request)),
        })),
        answerWaiting: assign(({ context: { gets, request } }) => ({
          answer: 'waiting',
          victims: gets.filter(({ place, age }) => place === request.place && age > request.age),
        })),
        sendWound: ({ context }) => ports.output.send(createResponse('aborted', context.victims[0], false)),
        nextVictim: assign({ victims: ({ context }) => context.victims.slice(1) }),
      },
      first: { respond: { tick: wound }, stalled: { tick: wound } },
    });
  },
};
