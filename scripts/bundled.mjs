// What is bundled into dist/: the licence texts for people, and a CycloneDX list for audits.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** For a package that ships no licence file: the notice that opens its code, and the terms if they are Apache's. */
function noticeOf(folder, { main = 'index.js', license }) {
  const code = existsSync(join(folder, main)) ? readFileSync(join(folder, main), 'utf8') : '';
  const [notice] = /^\/\*[^/]*@license.*?\*\//s.exec(code) ?? [];
  const [terms] = readFileSync('node_modules/@e965/xlsx/LICENSE', 'utf8').split(/(?<=END OF TERMS AND CONDITIONS)/);
  return [`Licence: ${license}`, notice, `${license}`.includes('Apache-2.0') && terms].filter(Boolean).join('\n\n');
}

function licenceOf(folder) {
  const { name, version, ...manifest } = manifestOf(folder);
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(join(folder, file), 'utf8').trim() : noticeOf(folder, manifest);
  const notice = existsSync(join(folder, 'NOTICE')) ? `${readFileSync(join(folder, 'NOTICE'), 'utf8').trim()}\n\n` : '';
  return { name: `${name} ${version}`, text: notice + text };
}

/** The folder of every package that these esbuild results hold. */
export function bundledPackages(results) {
  const files = results.flatMap(({ metafile }) =>
    Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs)),
  );
  const folders = files.flatMap((file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  // The kernels hold parts of AssemblyScript's standard library.
  return [...new Set([...folders, 'node_modules/assemblyscript'])].sort();
}

/** Packages that have the same text share one copy of it. */
export function writeLicences(path, folders) {
  const namesByText = new Map();
  for (const { name, text } of folders.map(licenceOf)) namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  const parts = [...namesByText].map(([text, names]) => `${names.join('\n')}\n\n${text}\n`);
  writeFileSync(path, parts.join(`\n${'-'.repeat(80)}\n\n`));
}

function componentOf(folder) {
  const { name, version, license } = manifestOf(folder);
  const purl = `pkg:npm/${name.replace('@', '%40')}@${version}`;
  const licenses = typeof license === 'string' ? [{ expression: license }] : undefined;
  return { type: 'library', 'bom-ref': purl, name, version, purl, licenses };
}

/** It has no date or serial number, so that two builds give the same file. */
export function writeBillOfMaterials(path, folders) {
  const own = componentOf('.');
  const components = [...new Map(folders.map(componentOf).map((one) => [one.purl, one])).values()];
  const bill = {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    version: 1,
    metadata: { component: own },
    components,
    dependencies: [{ ref: own.purl, dependsOn: components.map(({ purl }) => purl) }],
  };
  writeFileSync(path, `${JSON.stringify(bill, null, 1)}\n`);
}
