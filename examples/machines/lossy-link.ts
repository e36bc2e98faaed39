// A lossy RDMA link from node 0 to node 1. A reliable connection sends a lost packet again, and delivers those behind it
// only afterwards, so a loss shows as a delay. npx lockloom run 4N --machines examples/machines/lossy-link.ts
import { defineMachines } from 'lockloom/machines';
import { concatMap, map, of, timer } from 'rxjs';

const LOSS_RATE = 0.01;
/** RDMA's timeouts are 4.096 µs times a power of two. This is 65.536 µs at 125 MHz. */
const RETRANSMIT_CYCLES = 8192;

export default defineMachines({
  links: ({ name, scheduler, random }) => {
    if (name !== 'N0>N1') return undefined;
    return concatMap((packet) =>
      random() < LOSS_RATE ? timer(RETRANSMIT_CYCLES, scheduler).pipe(map(() => packet)) : of(packet),
    );
  },
});
