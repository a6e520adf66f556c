import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { describe, onTestFinished } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { numberColumn, tableOf, textColumn } from '../../src/core/table/table.js';

export const projectRoot = resolve(import.meta.dirname, '../..');
export const cliPath = join(projectRoot, 'dist/cli.js');

/** A suite that needs the folder of real data named by ASSAY_REAL_DATA. */
export const describeRealData = describe.skipIf(!process.env.ASSAY_REAL_DATA);
export const realData = (path) => resolve(process.env.ASSAY_REAL_DATA ?? '', path);

/** A folder holding the given files, removed when the test ends. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'assay-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs the built command. */
export function assay(args, { cwd, env } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [cliPath, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return { status, stdout, stderr };
}

/** A context for calling a stage directly; `journal` collects what the stage reports. */
export function testContext(overrides = {}) {
  const journal = new Journal();
  return { seed: 42, threads: 1, progress: () => {}, warn: journal.warn, count: journal.count, journal, ...overrides };
}

/** A table from literal columns; null is a blank. */
export function table(columns) {
  return tableOf(
    Object.entries(columns).map(([name, values]) =>
      Array.from(values).some((value) => typeof value === 'string')
        ? textColumn(name, values)
        : numberColumn(
            name,
            Float64Array.from(values, (value) => value ?? Number.NaN),
          ),
    ),
  );
}
