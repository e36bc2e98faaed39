/** Keeps a sum of fractions that should be whole from rounding up. */
const TOLERANCE = 1e-6;

/** One direction of a port. It takes time for each byte, and keeps fractions of a cycle so that its rate is exact. */
export class PortClock {
  busyCycles = 0;
  private freeAt = 0;

  constructor(private readonly bytesPerCycle: number) {}

  /** The first cycle in which another packet can begin. */
  get freeInCycle(): number {
    return Math.floor(this.freeAt + TOLERANCE);
  }

  /** Takes a packet behind those that it has, and returns the cycle by which its last byte is through. */
  pass(bytes: number, now: number): number {
    const cycles = bytes / this.bytesPerCycle;
    this.busyCycles += cycles;
    this.freeAt = Math.max(this.freeAt, now) + cycles;
    return Math.max(now + 1, Math.ceil(this.freeAt - TOLERANCE));
  }
}
