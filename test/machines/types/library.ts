// Compiled, never run. Each expected error is a slip that an editor must show.
import { emulate, hardwareCost, observe, type SettingsInput, sweep } from 'lockloom';
import { defineMachines } from 'lockloom/machines';
import { delay } from 'rxjs';

export function choices(text: string, saved: SettingsInput) {
  emulate({ policy: 'no-wait', network: 'cxl', slots: '8', design: '2C2L' });
  emulate({ policy: 'WAIT_DIE', workload: 'TPC-C' });
  emulate({ ...saved, policy: text });
  emulate({ ...saved, network: 'CXL' });
  sweep(saved, { vary: { policy: ['wait', text], slots: [1, 2], arrivalRate: [null] } });
  // @ts-expect-error
  emulate({ policy: 'nowait' });
  // @ts-expect-error
  emulate({ policy: 'cxl', network: 'cxl' });
  // @ts-expect-error
  observe({ platform: 'gpu', design: '2C2L' }, { kinds: ['end'] });
  // @ts-expect-error
  hardwareCost({ polcy: 'wait' });
  // @ts-expect-error
  sweep({}, { vary: { policy: ['wait', 'nowait'] } });
}

export function names() {
  observe({}, { kinds: ['queue'] }).subscribe(({ queue }) => {
    if (queue === 'N1.C0.L2.in' || queue === 'A0>C1') return true;
    // @ts-expect-error
    return queue === 'A0.response';
  });
  // @ts-expect-error
  defineMachines({ links: (link) => (link.name === 'N0->N1' ? delay(5, link.scheduler) : undefined) });
}
