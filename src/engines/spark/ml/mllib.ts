import { randomUUID } from 'node:crypto';
import { type Notes, raise } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { engineFinding } from '../../findings.js';
import type { Literal, Message } from '../connect/protocol.js';
import { expression, project, query, type SparkSession } from '../session.js';

/** MLlib's parameters by name. One that is undefined is not sent. */
export type Params = Record<string, string | number | boolean | string[] | undefined>;

/** One value of the feature vector. Trees split a slot that has `categories` by sets of its codes. */
export interface Slot {
  sql: string;
  categories?: number;
}

const SCRATCH_HINT = 'Set ASSAY_SPARK_SCRATCH to a folder that the driver and every executor can write and read.';

function literal(name: string, value: NonNullable<Params[string]>): Literal {
  if (Array.isArray(value))
    return { array: { elementType: { string: {} }, elements: value.map((string) => ({ string })) } };
  if (typeof value === 'number') return name === 'seed' ? { long: value } : { double: value };
  return typeof value === 'string' ? { string: value } : { boolean: value };
}

const paramsOf = (params: Params): Message => ({
  params: Object.fromEntries(
    Object.entries(params).flatMap(([name, value]) => (value === undefined ? [] : [[name, literal(name, value)]])),
  ),
});

const operator = (name: string, type: string): Message => ({
  name: `org.apache.spark.ml.${name}`,
  uid: `assay_${randomUUID()}`,
  type: `OPERATOR_TYPE_${type}`,
});

const named = (name: string, expr: Message, metadata?: object): Message => ({
  alias: { expr, name: [name], metadata: metadata && JSON.stringify(metadata) },
});

const nominal = (size?: number): object => (size ? { ml_attr: { type: 'nominal', num_vals: size } } : {});

/** A table's rows as the columns `features` and those of `others`. */
export function assemble(table: string, slots: readonly Slot[], others: Record<string, Slot>): Message {
  const inputCols = slots.map((_, position) => `slot${position}`);
  const columns = [...slots.map((slot, position) => [inputCols[position], slot] as const), ...Object.entries(others)];
  const input = project(
    query(`TABLE ${table}`),
    columns.map(([name, { sql, categories }]) => named(name, expression(sql), nominal(categories))),
  );
  const transformer = operator('feature.VectorAssembler', 'TRANSFORMER');
  const assembled = {
    mlRelation: { transform: { transformer, input, params: paramsOf({ inputCols, outputCol: 'features' }) } },
  };
  return project(assembled, ['features', ...Object.keys(others)].map(expression));
}

/** SQL text cannot look inside MLlib's vectors. */
export const vectorAsArray = (vector: string, name: string): Message =>
  named(name, {
    unresolvedFunction: {
      functionName: 'vector_to_array',
      isInternal: true,
      arguments: [vector, "'float64'"].map(expression),
    },
  });

const intsOf = (item: Literal): number[] => item.specializedArray?.ints?.values ?? [];
const doublesOf = (item: Literal): number[] => item.specializedArray?.doubles?.values ?? [];

export function vectorOf({ struct }: Literal): number[] {
  const [kind, size, indices, values] = struct?.elements ?? [];
  if (kind.byte === 1) return doublesOf(values);
  const vector = new Array<number>(size.integer as number).fill(0);
  for (const [entry, index] of intsOf(indices).entries()) vector[index] = doublesOf(values)[entry];
  return vector;
}

/** One list a row. MLlib stores a matrix column by column, or row by row when it is marked as transposed. */
export function matrixOf({ struct }: Literal): number[][] {
  const [kind, rows, columns, starts, indices, values, transposed] = struct?.elements ?? [];
  const [height, width] = [rows.integer as number, columns.integer as number];
  const [runs, length] = transposed.boolean ? [height, width] : [width, height];
  const matrix = Array.from({ length: height }, () => new Array<number>(width).fill(0));
  const dense = kind.byte === 1;
  for (let run = 0; run < runs; run++) {
    const [from, to] = dense ? [run * length, (run + 1) * length] : intsOf(starts).slice(run, run + 2);
    for (let entry = from; entry < to; entry++) {
      const along = dense ? entry - from : intsOf(indices)[entry];
      const [row, column] = transposed.boolean ? [run, along] : [along, run];
      matrix[row][column] = doublesOf(values)[entry];
    }
  }
  return matrix;
}

/** A model that lives in the server. */
export class RemoteModel {
  private constructor(
    private readonly session: SparkSession,
    private readonly objRef: { id: string },
  ) {}

  /** `estimator` is a class under `org.apache.spark.ml`. */
  static async fit(
    session: SparkSession,
    estimator: string,
    params: Params,
    dataset: Message,
    notes: Notes,
  ): Promise<RemoteModel> {
    const fit = { estimator: operator(estimator, 'ESTIMATOR'), params: paramsOf(params), dataset };
    const { mlCommandResult } = await session.client.command({ mlCommand: { fit } }, 'FIT_FAILED');
    const { objRef, warningMessage } = mlCommandResult?.operatorInfo ?? {};
    if (!objRef) throw new AssayError('SERVICE_FAILED', 'Spark ended the fit without a model.');
    if (warningMessage)
      raise(notes, engineFinding('spark.fit-warning', `Spark: ${warningMessage}`, { subject: estimator }));
    return new RemoteModel(session, objRef);
  }

  /** The result of a chain of methods, such as `summary`, `trainingCost`. */
  async fetch(...chain: string[]): Promise<Literal> {
    const fetch = { objRef: this.objRef, methods: chain.map((method) => ({ method })) };
    return (await this.session.client.command({ mlCommand: { fetch } })).mlCommandResult?.param ?? {};
  }

  async number(...chain: string[]): Promise<number> {
    const { double, integer, long } = await this.fetch(...chain);
    return double ?? integer ?? long ?? Number.NaN;
  }

  transform(input: Message): Message {
    return { mlRelation: { transform: { objRef: this.objRef, input } } };
  }

  /**
   * Chosen columns of a Parquet table of the saved model, which is the only place where Spark shows a tree's nodes.
   * The cluster writes and reads the files, so the client needs no access to them.
   */
  async savedRows<T>(part: string, columns: Message[]): Promise<T[]> {
    const { client } = this.session;
    const path = `${(process.env.ASSAY_SPARK_SCRATCH ?? '/tmp/assay-models').replace(/\/$/, '')}/${client.sessionId}`;
    try {
      await client.command({ mlCommand: { write: { objRef: this.objRef, path, shouldOverwrite: true } } });
      const saved = { read: { dataSource: { format: 'parquet', paths: [`${path}/${part}`] } } };
      const rows: T[] = [];
      for await (const batch of this.session.batches(project(saved, columns))) {
        for (const row of batch.toArray()) rows.push(row as T);
      }
      return rows;
    } catch (error) {
      if (!(error instanceof AssayError) || error.code === 'ABORTED' || error.hint?.includes('log')) throw error;
      throw new AssayError('SERVICE_FAILED', `The model could not be fetched through ${path}. ${error.message}`, {
        hint: SCRATCH_HINT,
      });
    } finally {
      // The protocol cannot delete a folder, but it can overwrite one with no rows.
      const nothing = query("SELECT '' WHERE false");
      await client.cleanUp({ writeOperation: { input: nothing, source: 'text', path, mode: 'SAVE_MODE_OVERWRITE' } });
    }
  }

  release(): Promise<void> {
    return this.session.client.cleanUp({ mlCommand: { delete: { objRefs: [this.objRef] } } });
  }
}
