// Finds the pages that are run, and reads their fenced blocks. run-page.mjs and programs.mjs explain the marks.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const projectRoot = resolve(import.meta.dirname, '../..');
export const TUTORIAL = 'docs/tutorial.md';

const FENCED = /^( *)```(\w*)(.*)\n((?:.*\n)*?)\1```$/gm;
const MARK = /(\w+)(?:=(?:"([^"]*)"|(\S+)))?/g;
const MARKS = ['title', 'exit', 'needs', 'skip', 'check'];

export const readPage = (page) => readFileSync(resolve(projectRoot, page), 'utf8');

export const pagesIn = (folder) =>
  (existsSync(join(projectRoot, folder)) ? readdirSync(join(projectRoot, folder), { recursive: true }) : [])
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${folder}/${name}`)
    .sort();

export const guides = () => pagesIn('docs/guides');
/** The pages besides the tutorial whose commands are run, and whose output is checked. */
export const workedPages = () => [...guides(), 'docs/findings.md', 'docs/checks.md', 'docs/ranges.md'];

export const proseOf = (markdown) => markdown.replace(FENCED, '');

/** `start` and `end` are where the body stands in the page. */
export function blocksOf(markdown) {
  return [...markdown.matchAll(FENCED)].map((match) => {
    const [whole, indent, language, info, text] = match;
    const line = markdown.slice(0, match.index).split('\n').length;
    const marks = [...info.matchAll(MARK)].map(([mark, name, quoted, bare]) => {
      if (MARKS.includes(name) && (quoted || bare)) return [name, quoted ?? bare];
      throw new Error(`Line ${line}: "${mark}" is no mark. Write NAME=VALUE, with one of ${MARKS.join(', ')}.`);
    });
    const start = match.index + whole.indexOf('\n') + 1;
    const body = text.replace(new RegExp(`^${indent}`, 'gm'), '').replace(/\n$/, '');
    return { ...Object.fromEntries(marks), language, line, indent, body, start, end: start + text.length };
  });
}

/** The files to write and the commands to run, in order. A command has the block that shows its `output`. */
export function stepsOf(markdown) {
  const steps = [];
  for (const block of blocksOf(markdown)) {
    const last = steps.at(-1);
    if (block.title || block.language === 'sh') steps.push(block);
    else if (['bash', 'shell', 'console'].includes(block.language)) {
      throw new Error(`Line ${block.line}: commands go in an \`sh\` block, or they would not be run.`);
    } else if (block.language === 'text') {
      if (!last || last.title || last.output) {
        throw new Error(`Line ${block.line}: a \`text\` block shows output, but no \`sh\` block comes before it.`);
      }
      last.output = block;
    }
  }
  return steps;
}
