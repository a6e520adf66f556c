import { describe, expect, test } from 'vitest';
import { shows, withOutputs } from './output.mjs';
import { runPage } from './run-page.mjs';

const block = (info, ...lines) => `${[`\`\`\`${info}`, ...lines, '```'].join('\n')}\n\n`;

describe('shown output', () => {
  test.for([
    ['AUC 0.829', 'AUC   0.830'],
    ['a\n…\nd', 'a\nb\nc\nd'],
    ['…\nb\nc', 'b\nx\nb\nc'],
    ['──  ─ in 1.2 s', '────  ── in 340 ms'],
    ['at 2001-01-01 09:30', `at ${new Date().toISOString().slice(0, 16)}`],
  ])('%j stands for %j', ([shown, printed]) => expect(shows(shown, printed)).toBe(true));

  test.for([
    ['AUC 0.829', 'AUC 0.835'],
    ['-0.016', '+0.016'],
    ['5,000 rows', '5,001 rows'],
    ['best', 'worse'],
    ['a', 'a\nWarning: b'],
    ['a\n…\nd', 'd\na'],
    ['', 'a'],
    ['at 2001-01-01 09:30', 'at 2001-01-02 09:30'],
  ])('%j does not stand for %j', ([shown, printed]) => expect(shows(shown, printed)).toBe(false));
});

describe('a page', () => {
  test('has its files written, its commands run in order, and its output rewritten around the gaps', async () => {
    const page = (...shown) =>
      block('csv title="in/a.csv"', 'x 1.5', 'y', 'z') +
      block('sh', 'cp in/a.csv b.csv') +
      block('yaml', 'only: shown') +
      block('sh exit=3', 'cat b.csv >&2', 'exit 3') +
      block('text', ...shown);
    const rewritten = async (markdown) => withOutputs(markdown, (await runPage(markdown)).outputs);
    expect(await rewritten(page())).toBe(page('x 1.5', 'y', 'z'));
    expect(await rewritten(page('x 9.9', '…'))).toBe(page('x 1.5', '…'));
  });

  test('reaches a service at its real port, and says which blocks it skips', async () => {
    let stops = 0;
    const store = { shownPort: '1', start: () => ({ port: '22', stop: () => stops++ }) };
    const page =
      block('sh needs=store', 'echo 127.0.0.1:1 | cut -d: -f2') +
      block('text') +
      block('sh needs=other', 'false') +
      block('sh skip="takes an hour"', 'false');
    const { outputs, skipped } = await runPage(page, { store });
    expect(outputs.map(({ printed }) => printed)).toEqual(['22']);
    expect(skipped).toEqual(['line 8: needs other', 'line 12: takes an hour']);
    expect(stops).toBe(1);
  });

  test('names runs by ids that stay the same, in output and in commands', async () => {
    const run = (id) =>
      block('sh', `mkdir ${id}`, `echo '{"run":{"createdAt":""}}' > ${id}/run.json`, 'ls') + block('text');
    const printedBy = async (page) => (await runPage(page)).outputs.map(({ printed }) => printed);
    const [shown] = await printedBy(run('20200101-000000-aaaaaa'));
    const later = block('sh', `ls ${shown}`) + block('text');
    expect(await printedBy(run('20210101-000000-123456') + later)).toEqual([shown, 'run.json']);
  });

  test.for([
    [block('sh', 'false', 'true'), /Line 1: The block ended with 1/],
    [block('sh exit=3', 'true'), /ended with 0, not 3/],
    [block('sh', 'echo 127.0.0.1:8080'), /started nothing at 127.0.0.1:8080/],
    [block('sh need=spark', 'true'), /is no mark/],
    [block('bash', 'true'), /would not be run/],
    [block('text', 'stray'), /no `sh` block/],
    [block('yaml title="../a.yaml"', 'a: 1'), /outside/],
  ])('fails on %j', ([page, message]) => expect(runPage(page)).rejects.toThrow(message));
});
