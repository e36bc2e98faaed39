// The events of a run as an RxJS stream: the first five Gets that had to wait.
import { modeName, observe } from 'lockloom';
import { filter, take } from 'rxjs';

observe({ workload: 'ycsb', ycsbSkew: 0.9 }, { kinds: ['response'] })
  .pipe(
    filter(({ response }) => response.kind === 'waiting'),
    take(5),
  )
  .subscribe(({ cycle, response: { agent, slot, mode } }) => {
    console.log(`cycle ${cycle}: agent ${agent}, slot ${slot} waits for ${modeName(mode)}`);
  });
