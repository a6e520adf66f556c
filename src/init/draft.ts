import { stringify } from 'yaml';
import type { RaisedFinding } from '../core/findings.js';
import { quoteName } from '../core/sql.js';

/** The part of an experiment file that depends on its task. */
export interface Draft {
  task: string;
  /** What the experiment does, for its first comment. */
  purpose: string;
  lines: string[];
  findings: RaisedFinding[];
}

/** A name or a list as YAML on one line, with quotes wherever YAML could misread it. */
export function inline(value: string | readonly string[]): string {
  if (typeof value !== 'string') return `[${value.map(inline).join(', ')}]`;
  return /^[\p{L}\p{N}_./-]+$/u.test(value) && stringify(value).trim() === value ? value : JSON.stringify(value);
}

/** Quotes a name only if SQL needs it, so that the file is easy to read. */
export const sqlName = (name: string): string =>
  /^[A-Za-z_]\w*$/.test(name) && !/^(order|values|table|all|end)$/i.test(name) ? name : quoteName(name, 'duckdb');
export const sqlText = (sql: string): string => (/^[\w\s()*>=]+$/.test(sql) ? sql : JSON.stringify(sql));
