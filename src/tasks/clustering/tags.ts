import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError, counted, listOf, suggest } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import { matchColumn } from '../../core/table/columns.js';
import { jsonAt, toRows } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Tag } from '../../model/traits.js';
import { clusterFinding } from './findings.js';

const MAX_TAGS = 1000;

const fault = (message: string, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: ['tags'], hint });

const repeated = <T>(values: readonly T[]): T | undefined => values.find((value, at) => values.indexOf(value) < at);

async function tagsOfTable({ tables, session }: RunContext, table: string): Promise<Tag[]> {
  const relation = tables.get(table);
  if (!relation) throw fault(`There is no table "${table}".`, suggest(table, [...tables.keys()]));
  const shape = 'A tag table has one row a tag, with id, rule (its rank; 1 is the highest) and name.';
  const names = ['id', 'rule', 'name'].map((name) => {
    const column = matchColumn(relation.columns, name);
    if (!column) throw fault(`Table "${table}" has no column "${name}".`, shape);
    return column.name;
  });
  const quote = nameQuoter(session.dialect);
  const rows = relation.direct?.table
    ? toRows(relation.direct.collect(names), jsonAt)
    : await session.rows(`SELECT ${names.map(quote).join(', ')} FROM ${quote(relation.name)} LIMIT ${MAX_TAGS + 1}`);
  if (rows.length === 0 || rows.length > MAX_TAGS) {
    throw fault(`Table "${table}" has ${rows.length ? `over ${counted(MAX_TAGS, 'row')}` : 'no rows'}.`, shape);
  }
  const ranked = rows.map((fields, row) => {
    const [id, rule, name] = names.map((key) => fields[key]);
    if (id === null || name === null || rule === null || !Number.isFinite(Number(rule))) {
      throw fault(`Row ${row + 1} of table "${table}" has a blank, or a rule that is not a number.`, shape);
    }
    return { rule: Number(rule), tag: { id: typeof id === 'number' ? id : String(id), name: String(name) } };
  });
  const rule = repeated(ranked.map((entry) => entry.rule));
  if (rule !== undefined) throw fault(`Two tags of table "${table}" have rule ${rule}.`, shape);
  return ranked.sort((a, b) => a.rule - b.rule).map(({ tag }) => tag);
}

/** The experiment's tags, highest first. */
export async function readTags(run: RunContext): Promise<Tag[] | undefined> {
  const given = run.experiment.settings.tags;
  const tags = typeof given === 'string' ? await tagsOfTable(run, given) : given;
  const id = repeated(tags?.map((tag) => String(tag.id)) ?? []);
  if (id !== undefined) throw fault(`Two tags have the id ${id}.`, 'Give each tag an id of its own.');
  return tags;
}

/** One tag for each of `rankCount` ranks, of which `clusterCount` have rows. Ranks past the last tag share it. */
export function tagsByRank(tags: readonly Tag[], clusterCount: number, rankCount: number, notes: Notes): Tag[] {
  const mismatch = `There are ${counted(tags.length, 'tag')} but ${counted(clusterCount, 'cluster')}`;
  if (clusterCount < tags.length) {
    const unused = listOf(tags.slice(clusterCount).map(({ name }) => name));
    raise(
      notes,
      clusterFinding(
        'cluster.tag-count',
        `${mismatch}. Tags are given from the highest down, so no row gets: ${unused}.`,
      ),
    );
  } else if (clusterCount > tags.length) {
    const sharing = clusterCount - tags.length + 1;
    raise(
      notes,
      clusterFinding(
        'cluster.tag-count',
        `${mismatch}, so the ${sharing} lowest clusters share the tag "${tags[tags.length - 1].name}".`,
      ),
    );
  }
  return Array.from({ length: rankCount }, (_, rank) => tags[Math.min(rank, tags.length - 1)]);
}
