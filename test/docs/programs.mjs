// The examples of a page, as programs to compile and to run. A `ts` or `js` block says what it is in its first line:
//
//   ```ts                  Part of the page's program, which is all such blocks in order. It is compiled. It is also
//                          run, if the page is the README or lies directly in docs/.
//   ```ts title="a.ts"     A file. It is compiled beside the page's other files, and written for the page's commands.
//   ```ts check=types      Compiled as a module of its own, and not run.
//   ```ts skip="why"       Neither compiled nor run.
import { blocksOf } from './page.mjs';

const codeBlocks = (markdown) =>
  blocksOf(markdown).filter(({ language, skip }) => ['ts', 'js'].includes(language) && !skip);
const usesLibrary = (text) => /['"]assay-ml(\/\w+)?['"]/.test(text);

/** Each line of code keeps the number that it has in the page, so that an error points at the page. */
function atTheirLines(blocks) {
  const lines = [];
  for (const { line, body } of blocks) lines.push(...Array(line - lines.length).fill(''), ...body.split('\n'));
  return `${lines.join('\n')}\n`;
}

/** The page's program, or undefined if it has none that uses the library. */
export function programOf(markdown) {
  const blocks = codeBlocks(markdown).filter(({ title, check }) => !title && !check);
  const text = atTheirLines(blocks);
  if (!usesLibrary(text)) return undefined;
  return { text, language: blocks.some(({ language }) => language === 'ts') ? 'ts' : 'js' };
}

/** The page's files. Those that are `compiled` may import the others. */
export function modulesOf(markdown) {
  const blocks = codeBlocks(markdown).filter(({ title, check }) => title || check);
  const modules = blocks.map((block) => {
    const isLatest = block.title && blocks.findLast(({ title }) => title === block.title) === block;
    const text = atTheirLines([block]);
    const compiled = block.language === 'ts' || usesLibrary(text);
    return { name: isLatest ? block.title : `block-${block.line}.${block.language}`, text, compiled };
  });
  const program = programOf(markdown);
  return program ? [...modules, { name: `program.${program.language}`, text: program.text, compiled: true }] : modules;
}
