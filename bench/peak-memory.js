// Loaded into each measured process, which reports its own peak resident memory in KiB as it ends.
process.on('exit', () => require('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
