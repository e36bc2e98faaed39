import type { Piscina } from 'piscina';

/**
 * Ends a pool's workers for good. `destroy()` does not wait for a worker that was aborted or has crashed, and when that
 * one exits later, Piscina would fill the pool up to its least size again.
 */
export function endPool(pool: Pick<Piscina, 'options' | 'destroy'>): Promise<void> {
  pool.options.minThreads = 0;
  return pool.destroy();
}
