// The Nest CLI compiles only TypeScript. Loading this plugin builds the rest, so that `nest build` leaves a whole service.
// nest-cli.json names it from node_modules, where the CLI looks for plugins.
const { execFileSync } = require('node:child_process');
const { rmSync } = require('node:fs');
const { join } = require('node:path');

// It describes the routes of the last build. Without it, the service describes its own as it starts.
rmSync(join(__dirname, '..', 'dist', 'openapi.json'), { force: true });

for (const script of ['build-kernels.mjs', 'build-web.mjs']) {
  execFileSync(process.execPath, [join(__dirname, script)], { stdio: 'inherit' });
}

exports.before = () => () => (sourceFile) => sourceFile;
