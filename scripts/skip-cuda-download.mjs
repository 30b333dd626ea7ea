// On Linux, onnxruntime-node's install script downloads CUDA libraries from NuGet unless it finds their files. tipjar
// runs on the CPU, and must install from npm alone. `.npmrc` turns the download off in a checkout, but has no say in a
// project that installs tipjar. npm runs every `preinstall` before any `postinstall`, so this leaves empty files first.
// ONNXRUNTIME_NODE_INSTALL=cuda12 still downloads the libraries, for a project that wants them itself.
import { closeSync, existsSync, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const folder = createRequire(import.meta.url)
  .resolve.paths('onnxruntime-node')
  .map((modules) => join(modules, 'onnxruntime-node/bin/napi-v6/linux/x64'))
  .find(existsSync);

if (folder && process.platform === 'linux') {
  for (const provider of ['cuda', 'shared', 'tensorrt'])
    closeSync(openSync(join(folder, `libonnxruntime_providers_${provider}.so`), 'a'));
}
