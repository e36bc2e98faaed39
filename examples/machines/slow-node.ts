// One slow node: all that node 1 sends to the others takes 2,500 cycles longer, which is 20 µs at 125 MHz.
// npx lockloom run 4N --machines examples/machines/slow-node.ts
import { defineMachines } from 'lockloom/machines';
import { delay } from 'rxjs';

export default defineMachines({
  links: (link) => (link.name.startsWith('N1>') ? delay(2500, link.scheduler) : undefined),
});
