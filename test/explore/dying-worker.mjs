import runTask from '../../dist/explore/pool-worker.js';

/** The real worker, except that seed 13 ends the thread and seed 14 throws outside the task. */
export default function (task) {
  if (task.settings.seed === 13) process.exit(9);
  if (task.settings.seed !== 14) return runTask(task);
  return new Promise(() =>
    setImmediate(() => {
      throw new Error('out of the blue');
    }),
  );
}
