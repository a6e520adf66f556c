// Other versions of Node and DuckDB, Bun, Deno, and TensorFlow's native back end, for the tests of what Assay assumes of them.
// Each is fetched once, into .peers/.
import { existsSync, mkdirSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cached, condaPackage, need, run } from './stores/install.mjs';

const TFJS_NODE = '@tensorflow/tfjs-node@4.22.0';
const LIBTENSORFLOW = 'libtensorflow=2.13.1=cpu*';

async function install(cwd, spec, ...flags) {
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  await run('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', ...flags, spec], { cwd });
}

/** A `node_modules` folder that holds this npm package. */
export const npmPackage = async (name, spec) =>
  join(await cached(name, [spec], (folder) => install(folder, spec)), 'node_modules');

/** The path of a Node of this major version. */
export const nodeOf = async (major) =>
  process.versions.node.startsWith(`${major}.`)
    ? process.execPath
    : join(await npmPackage(`node-${major}`, `node@${major}`), 'node', 'bin', 'node');

/**
 * A `node_modules` folder that holds tfjs-node, for NODE_PATH. Its install script downloads a binary from outside any
 * registry, so the binding is compiled here, against conda-forge's TensorFlow.
 */
export async function nativeTensorFlow() {
  const root = await cached('tfjs-node', [TFJS_NODE, LIBTENSORFLOW], async (folder) => {
    need('g++', "a C++ compiler (Debian's package g++)");
    const headers = join(dirname(realpathSync(process.execPath)), '..', 'include', 'node');
    if (!existsSync(headers)) throw new Error(`Compiling tfjs-node needs Node's headers, and ${headers} is missing.`);
    const [conda] = await Promise.all([
      condaPackage('libtensorflow', LIBTENSORFLOW),
      install(folder, TFJS_NODE, '--ignore-scripts'),
    ]);
    const [include, lib] = ['include', 'lib'].map((name) => join(realpathSync(conda), 'env', name));
    const cwd = join(folder, 'node_modules', '@tensorflow', 'tfjs-node');
    mkdirSync(join(cwd, 'lib', 'napi-v8'), { recursive: true });
    const compile = '-shared -fPIC -std=c++17 binding/tfjs_backend.cc binding/tfjs_binding.cc'.split(' ');
    const link = [`-L${lib}`, `-Wl,-rpath,${lib}`, '-ltensorflow', '-ltensorflow_framework'];
    await run('g++', [...compile, `-I${headers}`, `-I${include}`, ...link, '-o', 'lib/napi-v8/tfjs_binding.node'], {
      cwd,
    });
  });
  return join(root, 'node_modules');
}

/** The other runtimes that Assay is tested on. Their makers' packages bring the program in an optional dependency. */
export const RUNTIMES = {
  bun: { version: '1.5.0', scope: '@oven', program: 'bin/bun' },
  deno: { version: '2.9.6', scope: '@deno', program: 'deno' },
};

/** The path of Bun or Deno. */
export async function runtimeOf(name) {
  const { version, scope, program } = RUNTIMES[name];
  const spec = `${name}@${version}`;
  const root = await cached(name, [spec], (folder) => install(folder, spec, '--ignore-scripts'));
  const packages = join(root, 'node_modules', scope);
  return join(packages, readdirSync(packages).sort()[0], program);
}
