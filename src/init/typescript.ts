// Spells a drafted experiment as TypeScript. The drafts are lines of YAML, so that both forms have the same keys and comments.
import { Lexer, parse } from 'yaml';

interface DraftLine {
  indent: number;
  /** A key that is commented out, for the user to switch on. */
  isOff: boolean;
  /** Its YAML, or nothing on a line that is only a comment. */
  code: string;
  comment: string;
}

/** JavaScript also ends a line at U+2028 and U+2029, and so would run the rest of a comment. */
const onOneLine = (text: string): string =>
  text.replace(/[\p{Cc}\u2028\u2029]/gu, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);

function quoted(text: string): string {
  const inner = JSON.stringify(text).slice(1, -1);
  return `'${onOneLine(inner.replace(/\\.|'/g, (mark) => (mark === '\\"' ? '"' : mark === "'" ? "\\'" : mark)))}'`;
}

function keyOf(name: string): string {
  // Written plainly, this key would set the object's prototype.
  if (name === '__proto__') return `[${quoted(name)}]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : quoted(name);
}

function literal(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{ ${Object.entries(value)
    .map(([name, inner]) => `${keyOf(name)}: ${literal(inner)}`)
    .join(', ')} }`;
}

function readLine(line: string): DraftLine {
  const [start, spaces, off] = /^( *)(# (?=- |[a-z]\w*:(?: |$)))?/.exec(line) as RegExpExecArray;
  const rest = line.slice(start.length);
  const comment = [...new Lexer().lex(rest)].findLast((token) => token.startsWith('#')) ?? '';
  const code = rest.slice(0, rest.length - comment.length).trim();
  return { indent: spaces.length, isOff: off !== undefined, code, comment: comment.slice(1).trim() };
}

const remark = (comment: string): string => (comment ? ` // ${onOneLine(comment)}` : '');

/** The lines of a block of keys or of list items, `depth` levels deep. */
function spell(lines: readonly DraftLine[], depth: number): string[] {
  if (lines.length === 0) return [];
  const [line, ...later] = lines;
  const end = later.findIndex(({ indent }) => indent <= line.indent);
  const [inner, rest] = end < 0 ? [later, []] : [later.slice(0, end), later.slice(end)];
  return [...spellEntry(line, inner, depth), ...spell(rest, depth)];
}

function spellEntry(line: DraftLine, inner: readonly DraftLine[], depth: number): string[] {
  const { code, comment, isOff } = line;
  const margin = '  '.repeat(depth);
  if (!code) return [margin + remark(comment).trimStart()];
  const start = isOff ? `${margin}// ` : margin;
  if (code.startsWith('- ')) {
    if (inner.length === 0) return [`${start}${literal(parse(code)[0])},${remark(comment)}`];
    const first = { ...line, indent: line.indent + 2, code: code.slice(2) };
    return [`${start}{`, ...spell([first, ...inner], depth + 1), `${start}},`];
  }
  const [[name, value]] = Object.entries(parse(code));
  if (inner.length === 0) return [`${start}${keyOf(name)}: ${literal(value)},${remark(comment)}`];
  const [open, close] = inner.find((one) => one.code)?.code.startsWith('- ') ? '[]' : '{}';
  return [`${start}${keyOf(name)}: ${open}${remark(comment)}`, ...spell(inner, depth + 1), `${start}${close},`];
}

/** A module whose default export is the experiment of these lines. */
export function asTypeScript(purpose: string, lines: readonly string[]): string[] {
  return [
    `// ${onOneLine(purpose)}`,
    "import { defineExperiment } from 'assay-ml';",
    '',
    'export default defineExperiment({',
    ...spell(lines.map(readLine), 1),
    '});',
  ];
}
