// Loaded into a measured process with --require.
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => require('node:fs').writeSync(2, `\npeak kB: ${process.resourceUsage().maxRSS}\n`));
}
