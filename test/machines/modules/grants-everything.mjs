import { machines } from 'lockloom/machines';

export default {
  lockAgent: (ports) =>
    machines.lockAgent(ports).provide({ guards: { isGrantableGet: ({ context }) => context.request.kind === 'get' } }),
};
