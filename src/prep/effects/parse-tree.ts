// Reads the facts about some SQL from the parse tree that DuckDB's `json_serialize_sql` gives.
import type { OtherColumns } from '../../core/stage/prep.js';
import { isInternalTable, type MadeColumn, type SqlFacts, type SqlKind, UNKNOWN_SQL } from './facts.js';
import { changesRowCount, GENERATORS, isUnrepeatableCall, isUnrepeatableWord, ORDER_SENSITIVE } from './functions.js';

/** An expression, a table or a query. Only the fields that are read here are listed. */
interface TreeNode {
  /** Only expressions have a class. */
  class?: string;
  type?: string;
  alias?: string;
  column_names?: string[];
  function_name?: string;
  catalog?: string;
  schema?: string;
  identifier?: string;
  partitions?: TreeNode[];
  orders?: unknown[];
  start?: string;
  end?: string;
  // A star.
  columns?: boolean;
  expr?: TreeNode | null;
  relation_name?: string;
  exclude_list?: string[];
  qualified_exclude_list?: { column: string }[];
  replace_list?: { key: string; value: TreeNode }[];
  rename_list?: { key: { column: string }; value: string }[];
  // A table.
  table_name?: string;
  column_name_alias?: string[];
  using_columns?: string[];
  function?: TreeNode;
  groups?: string[];
  unpivot_names?: string[];
  sample?: unknown;
  // A query.
  select_list?: TreeNode[];
  from_table?: TreeNode;
  cte_map?: { map: unknown[] };
  modifiers?: unknown[];
  group_sets?: unknown[];
  aggregate_handling?: string;
  having?: unknown;
  qualify?: unknown;
}

/** SQL with any other class of expression counts as unknown. */
const KNOWN_CLASSES = new Set(
  'BETWEEN CASE CAST COLLATE COLUMN_REF COMPARISON CONJUNCTION CONSTANT FUNCTION LAMBDA OPERATOR PARAMETER POSITIONAL_REFERENCE STAR SUBQUERY TYPE WINDOW'.split(
    ' ',
  ),
);

const lower = (names: readonly (string | undefined)[]): string[] => names.flatMap((name) => name?.toLowerCase() || []);

/** Every object in the tree. It does not depend on the names of the fields, so it misses no child. */
function nodesIn(tree: unknown, found: TreeNode[] = []): TreeNode[] {
  if (typeof tree !== 'object' || tree === null) return found;
  if (!Array.isArray(tree)) found.push(tree);
  if ((tree as TreeNode).class !== 'CONSTANT') for (const child of Object.values(tree)) nodesIn(child, found);
  return found;
}

/** The parts of the dotted name in a node. In `name.upper()`, the parser takes the column for a schema. */
const pathOf = (node: TreeNode): string[] =>
  lower(node.class && node.function_name ? [node.catalog, node.schema] : (node.column_names ?? []));

/** The parser cannot tell a column from a struct's field or a lambda's parameter, so all of those are included. */
const readsOf = (node: TreeNode): string[] => [
  ...pathOf(node),
  ...lower([node.relation_name, ...(node.using_columns ?? []), ...(node.groups ?? [])]),
  ...lower(node.rename_list?.map(({ key }) => key.column) ?? []),
];

const writesOf = (node: TreeNode): string[] =>
  lower([
    node.class && node.alias,
    ...(node.exclude_list ?? []),
    ...(node.qualified_exclude_list ?? []).map(({ column }) => column),
    ...(node.replace_list ?? []).map(({ key }) => key),
    ...(node.rename_list ?? []).map(({ value }) => value),
    ...(node.column_name_alias ?? []),
  ]);

/** The columns that a query names. `from_table` and `cte_map` hold inner queries, whose columns the outer one may read. */
function madeIn(query: TreeNode, kind: SqlKind): MadeColumn[] {
  const inner = [query.cte_map, query.from_table].flatMap((part) => nodesIn(part).filter((node) => node.select_list));
  const selects = kind === 'query' ? [...inner.reverse(), query] : [query];
  const column = (name: string, node: TreeNode): MadeColumn => {
    const reads = nodesIn(node).flatMap((part) => pathOf(part).slice(-1));
    return { name, reads, isCopy: node.class === 'COLUMN_REF', seesEarlier: kind === 'expression' || inner.length > 0 };
  };
  return selects
    .flatMap(({ select_list = [] }) => select_list)
    .flatMap((node) => [
      ...(node.alias || kind === 'expression' ? [column(node.alias ?? '', node)] : []),
      ...(node.replace_list ?? []).map(({ key, value }) => column(key, value)),
      ...(node.rename_list ?? []).map(({ key, value }) =>
        column(value, { class: 'COLUMN_REF', column_names: [key.column] }),
      ),
    ]);
}

const callOf = (node: TreeNode | undefined): string => node?.function_name?.toLowerCase() ?? '';

const isUnrepeatable = (node: TreeNode): boolean =>
  isUnrepeatableCall(callOf(node)) ||
  pathOf(node).some(isUnrepeatableWord) ||
  (node.class === 'PARAMETER' && node.identifier?.toLowerCase() !== 'as_of');

const dependsOnTies = (node: TreeNode): boolean =>
  node.class === 'WINDOW' &&
  Boolean(node.orders?.length) &&
  (ORDER_SENSITIVE.has(callOf(node)) || [node.start, node.end].some((edge) => edge?.endsWith('_ROWS')));

/** A table's name or alias in place of a column stands for the whole row, as in `to_json(input)`. */
function usesWholeRow(nodes: readonly TreeNode[]): boolean {
  const tableNames = lower(nodes.flatMap((node) => (node.class ? [] : [node.table_name, node.alias])));
  return nodes.some((node) => tableNames.includes(pathOf(node).at(-1) ?? ''));
}

/** Whether the SQL computes with columns that it does not name, as `COLUMNS(…)`, `#1` and UNPIVOT do. */
function computesWithUnnamed(nodes: readonly TreeNode[]): boolean {
  const selected = new Set(nodes.flatMap((node) => node.select_list ?? []));
  // `ORDER BY ALL` is parsed as a star too, but it only compares.
  const sortKeys = new Set(nodes.flatMap((node) => (node as { expression?: TreeNode }).expression ?? []));
  const onlyCopies = (star: TreeNode): boolean =>
    (selected.has(star) && !star.columns) || (sortKeys.has(star) && !star.expr);
  return nodes.some(
    (node) =>
      node.class === 'POSITIONAL_REFERENCE' ||
      Boolean(node.unpivot_names?.length) ||
      (node.class === 'STAR' && !onlyCopies(node)),
  );
}

/** The table of a query that has one table and no subquery. */
function soleTable(query: TreeNode, nodes: readonly TreeNode[]): TreeNode | undefined {
  const table = query.from_table;
  const isAlone = !query.cte_map?.map.length && !nodes.some((node) => node.class === 'SUBQUERY');
  return isAlone && table?.type === 'BASE_TABLE' && !table.column_name_alias?.length ? table : undefined;
}

/** Whether a clause of the query sorts, groups, limits or samples the rows. */
const rearrangesRows = (query: TreeNode): boolean =>
  query.aggregate_handling !== 'STANDARD_HANDLING' ||
  Boolean(query.modifiers?.length || query.group_sets?.length) ||
  Boolean(query.having || query.qualify || query.sample || query.from_table?.sample);

/** What a query with one table does with the columns that it does not name. */
function othersOf(query: TreeNode, table: TreeNode, nodes: readonly TreeNode[]): OtherColumns {
  const tableNames = lower([table.table_name, table.alias]);
  const stars = nodes.filter((node) => node.class === 'STAR');
  if (stars.length === 0) return 'dropped';
  const [first, ...added] = query.select_list ?? [];
  // Of two columns with one name, the later one is renamed. So only a leading star is sure to keep its names.
  const keepsNames =
    stars.length === 1 &&
    stars[0] === first &&
    !first.rename_list?.length &&
    lower([first.relation_name]).every((name) => tableNames.includes(name));
  return keepsNames && added.every(({ alias }) => alias) && !rearrangesRows(query) ? 'passed' : 'needed';
}

/** `json` is the parse tree of a query, or for an expression that of `SELECT (expression)`. */
export function factsFromTree(json: string, kind: SqlKind): SqlFacts {
  // DuckDB writes a constant such as 1e999 as a bare word, which is not JSON.
  const { statements } = JSON.parse(json.replace(/(?<="value":)-?(?:Infinity|NaN)(?=[,}])/g, '0')) as {
    statements?: { node: TreeNode }[];
  };
  if (statements?.length !== 1) return UNKNOWN_SQL;
  const query = statements[0].node;
  const nodes = nodesIn(query);
  const reads = nodes.flatMap(readsOf);
  const writes = nodes.flatMap(writesOf);
  const tables = lower(nodes.map((node) => node.table_name));
  const orderedPartitions = nodes.filter(dependsOnTies).map((window) => nodesIn(window.partitions).flatMap(readsOf));
  const isOpaque = (node: TreeNode): boolean =>
    (node.class !== undefined && !KNOWN_CLASSES.has(node.class)) ||
    node.type === 'SHOW_REF' ||
    (node.type === 'TABLE_FUNCTION' && !GENERATORS.has(callOf(node.function)));
  if (nodes.some(isOpaque) || [...reads, ...tables].some(isInternalTable)) {
    return { ...UNKNOWN_SQL, reads, writes, orderedPartitions };
  }

  const known = { reads, writes, made: madeIn(query, kind), tables, readsAnyTable: false, orderedPartitions };
  const computed = computesWithUnnamed(nodes) || usesWholeRow(nodes) ? 'computed' : undefined;
  const hasWindowOrSubquery = nodes.some((node) => node.class === 'WINDOW' || node.class === 'SUBQUERY');
  const changesRows = nodes.some((node) => changesRowCount(callOf(node)) || node.type === 'GROUPING_FUNCTION');
  const isRowWise = !hasWindowOrSubquery && !changesRows && !nodes.some(isUnrepeatable);
  if (kind === 'expression') {
    const others = computed ?? (nodes.some((node) => node.class === 'STAR') ? 'needed' : 'passed');
    return { ...known, others, seesOtherRows: hasWindowOrSubquery, isRowWise };
  }
  const table = soleTable(query, nodes);
  if (!table) return { ...known, others: computed ?? 'needed', seesOtherRows: true, isRowWise: false };
  const seesOtherRows = hasWindowOrSubquery || changesRows || rearrangesRows(query);
  return {
    ...known,
    tables: [],
    from: tables[0],
    others: computed ?? othersOf(query, table, nodes),
    seesOtherRows,
    isRowWise: isRowWise && !seesOtherRows,
  };
}
