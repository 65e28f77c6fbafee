// `npm start`. The command runs in this same process, so that npm's signals reach it.
await import('./set-up.js');
process.argv.splice(2, 0, 'dev');
await import('../dist/hooklane.js');
