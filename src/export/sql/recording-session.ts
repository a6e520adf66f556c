import { AssayError } from '../../core/errors.js';
import type { Dialect, Relation, SqlSession } from '../../core/sql.js';
import type { Row, Table } from '../../core/table/table.js';
import type { QueryPart } from './query.js';

/** DuckDB's answers about the empty tables, in the order of the calls. */
export interface RecordedAnswers {
  relations: Relation[];
  results: Row[][];
}

const needsRows = (): AssayError =>
  new AssayError('UNSUPPORTED', 'This stage must look at the rows, so it cannot be written as one fixed query.', {
    hint: 'Score with `assay predict`, which also takes --spark.',
  });

/**
 * Collects the SQL that prep stages write. The stages also ask which columns their queries give. DuckDB answers that
 * itself. Spark is not running, so for its dialect the answers of an earlier pass through DuckDB are repeated.
 */
export class RecordingSession implements SqlSession {
  readonly parts: QueryPart[] = [];
  readonly answers: RecordedAnswers = { relations: [], results: [] };

  constructor(
    readonly dialect: Dialect,
    private readonly source: SqlSession | RecordedAnswers,
  ) {}

  async define(name: string, sql: string): Promise<Relation> {
    const { source, answers } = this;
    const relation = 'define' in source ? await source.define(name, sql) : source.relations[answers.relations.length];
    if (relation?.name !== name) throw needsRows();
    answers.relations.push(relation);
    this.parts.push({ name, sql });
    return relation;
  }

  async rows(sql: string): Promise<Row[]> {
    const { source, answers } = this;
    const result = 'rows' in source ? await source.rows(sql) : source.results[answers.results.length];
    if (!result) throw needsRows();
    answers.results.push(result);
    return result;
  }

  upload(): Promise<Relation> {
    throw needsRows();
  }

  collect(): Promise<Table> {
    throw needsRows();
  }

  stream(): AsyncIterable<Table> {
    throw needsRows();
  }

  async close(): Promise<void> {}
}
