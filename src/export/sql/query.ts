import type { Dialect } from '../../core/sql.js';
import { list, positionIn } from './expressions.js';

/** A named query in a WITH clause. */
export interface QueryPart {
  name: string;
  sql: string;
}

/**
 * A chain of SELECTs, each adding values to those before it, so that no expression is written twice.
 * Values get generated names, so the user's names appear only where the chain starts and ends.
 */
export class Query {
  private readonly parts: QueryPart[] = [];
  private readonly pendingConstants: string[] = [];
  private valueCount = 0;

  /** `source` is a quoted table name. */
  constructor(
    readonly dialect: Dialect,
    private source: string,
  ) {}

  /** Gives a name for each expression. Only the first step can read the source's columns. */
  step(title: string, expressions: readonly string[]): string[] {
    if (expressions.length === 0) return [];
    const names = expressions.map(() => `assay_${++this.valueCount}`);
    const items = expressions.map((sql, index) => `${sql} AS ${names[index]}`);
    if (this.parts.length > 0) items.unshift('*');
    const constants = this.pendingConstants.splice(0).join(',\n    ');
    const from = constants ? `${this.source} CROSS JOIN (SELECT\n    ${constants}\n  ) AS constants` : this.source;
    const sql = `  SELECT\n    ${items.join(',\n    ')}\n  FROM ${from}`;
    this.source = `assay_step_${this.parts.length + 1}_${title.replaceAll('-', '_')}`;
    this.parts.push({ name: this.source, sql });
    return names;
  }

  value(title: string, expression: string): string {
    return this.step(title, [expression])[0];
  }

  /** A long list for the next step to read. It is written as one text, which parses quickly. */
  constants(values: readonly number[], type: 'INT' | 'DOUBLE'): string {
    if (this.dialect === 'spark') return this.value('constants', `CAST(split('${values}', ',') AS ARRAY<${type}>)`);
    // DuckDB would build a list that stands in an expression anew for every batch of rows.
    const name = `assay_${++this.valueCount}`;
    this.pendingConstants.push(`CAST('[${values}]' AS ${type}[]) AS ${name}`);
    return name;
  }

  /** The position of the first of the greatest, or of the least, of some named values. */
  positionOf(extreme: 'greatest' | 'least', values: readonly string[]): string {
    if (values.length === 1) return '0';
    const best = `${extreme}(${values.join(', ')})`;
    return this.value(extreme, positionIn(list(values, this.dialect), best, this.dialect));
  }

  /** The whole statement. `before` holds the queries that the source is built from. */
  select(items: readonly string[], before: readonly QueryPart[] = []): string {
    const parts = [...before, ...this.parts].map(({ name, sql }) => `${name} AS (\n${sql}\n)`);
    return `WITH ${parts.join(',\n')}\nSELECT\n  ${items.join(',\n  ')}\nFROM ${this.source}`;
  }
}
