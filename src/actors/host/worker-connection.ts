import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Finished, FromHost, FromWorker, Report } from '../threads/messages.js';

export interface WorkerService {
  nextBatch(agent: number): Promise<Int32Array>;
  takeReport(report: Report): Promise<void>;
  /** Wakes the worker, which sleeps in `Atomics.wait` and not in its event loop. */
  wake(): void;
}

/** The host's connection to one worker. It answers the worker's messages one at a time, in order. */
export class WorkerConnection {
  readonly workerPort: MessagePort;
  readonly finished: Promise<Finished>;
  private readonly port: MessagePort;

  constructor(service: WorkerService) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.workerPort = port2;
    this.finished = new Promise((resolve, reject) => {
      const reply = (message: FromHost): void => {
        port1.postMessage(message);
        service.wake();
      };
      const answer = async (message: FromWorker): Promise<void> => {
        if (message.type === 'finished') resolve(message);
        else if (message.type === 'needTasks') {
          reply({ type: 'tasks', agent: message.agent, batch: await service.nextBatch(message.agent) });
        } else {
          await service.takeReport(message);
          reply({ type: 'reportTaken' });
        }
      };
      let answered = Promise.resolve();
      port1.on('message', (message: FromWorker) => {
        answered = answered.then(() => answer(message));
        answered.catch(reject);
      });
    });
  }

  close(): void {
    this.port.close();
  }
}
