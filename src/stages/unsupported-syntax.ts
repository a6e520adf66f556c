// Refuses TypeScript that the loader would run with another meaning than `tsc` gives it.
import { getTsconfig } from 'get-tsconfig';

/** The parts of Babel's syntax tree that are read here. */
interface SyntaxNode {
  type: string;
  loc: { start: { line: number; column: number } };
  name?: string;
  kind?: string;
  static?: boolean;
  [child: string]: unknown;
}

const isNode = (value: unknown): value is SyntaxNode => typeof (value as SyntaxNode | null)?.type === 'string';

/** The node and all below it, except those under a node that `stopsAt`. */
function* nodesIn(node: SyntaxNode, stopsAt?: RegExp): Generator<SyntaxNode> {
  yield node;
  if (stopsAt?.test(node.type)) return;
  for (const child of Object.values(node).flat()) if (isNode(child)) yield* nodesIn(child, stopsAt);
}

/** The loader reports it as it does an error of its parser, at `loc`. */
const refusal = ({ loc }: SyntaxNode, message: string): Error =>
  Object.assign(new Error(message), { code: 'ParseError', loc: loc.start });

function hasLegacyDecorators(file: string): boolean {
  try {
    return getTsconfig(file)?.config.compilerOptions?.experimentalDecorators === true;
  } catch {
    return false;
  }
}

/** The loader sets a class's fields before the properties that its constructor declares, so these are still undefined. */
function refuseEarlyReads(members: readonly SyntaxNode[]): void {
  const parameters = members.flatMap(({ kind, params }) => (kind === 'constructor' ? (params as SyntaxNode[]) : []));
  const declared = parameters.flatMap(({ parameter }) =>
    isNode(parameter) ? (isNode(parameter.left) ? parameter.left : parameter).name : [],
  );
  for (const { value } of members.filter((member) => !member.static)) {
    for (const node of isNode(value) ? nodesIn(value, /Function|Method|Class/) : []) {
      const { object, property, computed } = node;
      if (!isNode(object) || object.type !== 'ThisExpression' || !isNode(property) || computed) continue;
      if (!declared.includes(property.name)) continue;
      throw refusal(node, `A field reads "this.${property.name}" before it is set. Set the field in the constructor.`);
    }
  }
}

function refuseIn(program: SyntaxNode, file: string): void {
  const using = (program.body as SyntaxNode[]).find(({ kind }) => kind?.endsWith('using'));
  if (using) throw refusal(using, '"using" does not work at the top level of a file. Move it into a function.');
  let decorator: SyntaxNode | undefined;
  for (const node of nodesIn(program)) {
    if (node.type === 'Decorator') decorator ??= node;
    if (node.type === 'ClassBody') refuseEarlyReads(node.body as SyntaxNode[]);
  }
  if (!decorator || hasLegacyDecorators(file)) return;
  throw refusal(
    decorator,
    'Decorators work only where tsconfig.json has "experimentalDecorators". For standard ones, compile the file with tsc first.',
  );
}

/** A plug-in for the loader's Babel, which does not know the name of the file. */
export const syntaxCheckOf = (file: string): object => ({
  pre: ({ ast }: { ast: { program: SyntaxNode } }): void => refuseIn(ast.program, file),
});
