// Piscina loads a worker's file with `require`. Node aborts the whole process if a thread is ended while `require` is
// linking an ES module, so this file is CommonJS, and loads the real one with `import`.
import threads = require('node:worker_threads');

export = async (task: unknown): Promise<unknown> => (await import(threads.workerData)).default(task);
