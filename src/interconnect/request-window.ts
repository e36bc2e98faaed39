import type { Kernel, Sleeper } from '../kernel/kernel.js';
import type { Request, Response } from '../protocol/messages.js';
import type { Outlet } from './wire.js';

/** Lets one request out at a time, as a client of a software lock server does. Its agent has one slot. */
export class RequestWindow {
  private open = true;
  private sender: Sleeper | undefined = undefined;

  constructor(private readonly kernel: Kernel) {}

  /** An answered request has left its register, so an open window means room there too. */
  guard(register: Outlet<Request>): Outlet<Request> {
    return {
      hasRoom: () => this.open,
      wakeWhenRoom: (sender) => {
        this.sender = sender;
      },
      next: (request) => {
        this.open = false;
        register.next(request);
      },
    };
  }

  /** Waiting is an answer; the grant that follows it is not another. */
  note(response: Response): void {
    if (response.popped) return;
    this.open = true;
    this.sender?.wakeAt(this.kernel.now + 1);
    this.sender = undefined;
  }
}
