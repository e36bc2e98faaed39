// Preloaded into the command: says when it starts a worker thread.
process.on('worker', () => console.error('worker'));
