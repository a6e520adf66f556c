// Finds the line of an experiment's key in a TypeScript or JavaScript file.
import type { KeyPath } from '../core/errors.js';
import { createLoader, isTypeScript } from '../stages/user-module.js';

/** The parts of Babel's syntax tree that are read here. */
interface SyntaxNode {
  type: string;
  loc: { start: { line: number } };
  name?: string;
  computed?: boolean;
  value?: SyntaxNode;
  key?: { name?: string; value?: unknown };
  properties?: SyntaxNode[];
  elements?: (SyntaxNode | null)[];
  arguments?: SyntaxNode[];
  expression?: SyntaxNode;
  right?: SyntaxNode;
  declaration?: SyntaxNode;
  declarations?: { id: SyntaxNode; init?: SyntaxNode }[];
}

/** More than any real file needs. It stops names that refer to each other. */
const MAX_STEPS = 20;

function lineIn(statements: readonly SyntaxNode[], path: KeyPath): number | undefined {
  const variables = statements.flatMap((statement) => (statement.declaration ?? statement).declarations ?? []);
  /** Looks through a variable's name, `as`, `satisfies`, an assignment and a call such as `defineExperiment(…)`. */
  const literalOf = (start: SyntaxNode | null | undefined): SyntaxNode | undefined => {
    let node = start ?? undefined;
    for (let step = 0; node && !node.properties && !node.elements && step < MAX_STEPS; step++) {
      const { name } = node;
      if (name) node = variables.find(({ id }) => id.name === name)?.init;
      else if (node.type === 'AssignmentExpression') node = node.right;
      else node = node.expression ?? node.arguments?.[0];
    }
    return node;
  };
  const exported =
    statements.find(({ type }) => type === 'ExportDefaultDeclaration' || type === 'TSExportAssignment') ??
    statements.findLast(({ expression }) => expression?.type === 'AssignmentExpression');
  let node = literalOf(exported?.declaration ?? exported?.expression);
  let line: number | undefined;
  for (const key of path) {
    const property = node?.properties?.findLast(
      (one) => !one.computed && one.key && String(one.key.name ?? one.key.value) === String(key),
    );
    // After a spread, the place of an item is not known.
    const items = node?.elements?.slice(0, Number(key) + 1) ?? [];
    const place = property ?? (items.some((item) => item?.type === 'SpreadElement') ? undefined : items[Number(key)]);
    if (!place) break;
    line = place.loc.start.line;
    node = literalOf(property ? property.value : place);
  }
  return line;
}

/** The line of a key, or of the nearest key above it that is written out in the default export. No code is run. */
export function lineOfKey(file: string, source: string, path: KeyPath): number | undefined {
  let line: number | undefined;
  const reader = {
    pre({ ast }: { ast: { program: { body: SyntaxNode[] } } }): void {
      line = lineIn(ast.program.body, path);
    },
  };
  createLoader(file).transform({
    source,
    filename: file,
    ts: isTypeScript(file),
    async: true,
    babel: { plugins: [reader] },
  });
  return line;
}
