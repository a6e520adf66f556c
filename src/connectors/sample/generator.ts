import { quoteName, quoteValue } from '../../core/sql.js';
import type { Cell } from '../../core/table/table.js';
import { deriveSeed } from '../../numeric/random.js';

/** A made-up table, written as a DuckDB query so that any number of rows streams in bounded memory. */
export interface Generator {
  name: string;
  summary: string;
  defaultRows: number;
  /** The size of the real table that it stands in for. */
  fullRows: number;
  maxRows?: number;
  /** True when the rows are real measurements. */
  real?: boolean;
  query(rows: number, seed: number): string | Promise<string>;
}

const LOW_32_BITS = 0xffffffff;

/**
 * Random SQL expressions. Each depends only on an integer column, the seed and its own name. They use integer
 * arithmetic, because DuckDB's `random()` changes with the thread count and its `hash()` with the version.
 */
export class Draws {
  readonly #key: string;
  readonly #stream: number;

  /** `key` names a column made by `scramble`. Rows with the same key get the same draws. */
  constructor(key: string, seed: number, table: string) {
    this.#key = key;
    this.#stream = deriveSeed(seed, table, key);
  }

  /** Between 0 and 1, and never either. */
  uniform(name: string): string {
    const salt = deriveSeed(this.#stream, name);
    const multiplier = (deriveSeed(salt, 'multiplier') >>> 1) | 0x40000001;
    const spread = `(xor(${this.#key}, ${salt}) * ${multiplier} & ${LOW_32_BITS})`;
    return `((${mix(spread)}::DOUBLE + 0.5) / ${2 ** 32})`;
  }

  /** A whole number in [0, bound). A `skew` above 1 favours small numbers. */
  below(name: string, bound: number | string, skew = 1): string {
    const uniform = skew === 1 ? this.uniform(name) : `pow(${this.uniform(name)}, ${skew})`;
    return `floor(${uniform} * (${bound}))::BIGINT`;
  }

  chance(name: string, probability: number | string): string {
    return `(${this.uniform(name)} < ${probability})`;
  }

  /** Close to a standard normal, within 4.9 of zero: Tukey's lambda distribution. */
  normal(name: string): string {
    const uniform = this.uniform(name);
    return `(4.91 * (pow(${uniform}, 0.14) - pow(1 - ${uniform}, 0.14)))`;
  }

  /** Positive and skewed, with a mean of 1. */
  exponential(name: string): string {
    return `(-ln(${this.uniform(name)}))`;
  }

  /** One of the values, each as often as its whole-number weight says. */
  pick(name: string, weighted: readonly (readonly [Cell, number])[]): string {
    const values = weighted.flatMap(([value, weight]) => Array<Cell>(weight).fill(value));
    return oneOf(values, this.below(name, values.length));
  }
}

const mix = (value: string): string => `(xor(${value}, ${value} >> 15) * 1935289751 & ${LOW_32_BITS})`;

/** Turns a serial number into a key for `Draws`. */
export const scramble = (serial: string): string => mix(`((${serial}) * 1597334677 & ${LOW_32_BITS})`);

/** The value at a position counted from 0. */
export const oneOf = (values: readonly Cell[], position: string): string =>
  `[${values.map((value) => quoteValue(value, 'duckdb')).join(', ')}][1 + ${position}]`;

export const whole = (value: string): string => `round(${value})::BIGINT`;
export const clamp = (value: string, low: number, high: number): string => `least(${high}, greatest(${low}, ${value}))`;

/** Rows numbered from 0 in `serial`, each with its own `row_key`. */
export const serialRows = (rows: number): string =>
  `SELECT range AS serial, ${scramble('range')} AS row_key FROM range(${rows})`;

export function literalRows(names: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const tuples = rows.map((row) => `(${row.map((value) => quoteValue(value, 'duckdb')).join(', ')})`);
  return `SELECT * FROM (VALUES ${tuples.join(', ')}) AS literal(${names.join(', ')})`;
}

/** Each layer adds columns that later ones can use; the last layer is the table. */
export function layered(base: string, ...layers: Record<string, string>[]): string {
  return layers.reduce((below, layer, index) => {
    const columns = Object.entries(layer).map(([name, value]) => `${value} AS ${quoteName(name, 'duckdb')}`);
    return `SELECT ${index < layers.length - 1 ? '*, ' : ''}${columns.join(', ')} FROM (${below})`;
  }, base);
}
