// Computes the answer to one request. The server and its scoring process both run this, so their answers are the same.

import { AssayError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { type Cell, jsonValue, type Row } from '../core/table/table.js';
import type { PredictOptions } from '../library/model.js';
import type { ModelInfo } from '../model/file/info.js';
import type { RequestBody } from './request-body.js';
import type { ServedModel } from './served-model.js';

const LOGGED = ['prediction', 'probability', 'score'];

export interface AnswerSettings {
  /** The further tables that the model's prep reads. A request can never name a file. */
  data?: PredictOptions['data'];
  /** True when the model may change, so that each answer names its run. */
  follows: boolean;
  logs: boolean;
}

/** The figures of one answer that the server's metrics add up. */
export interface RequestTally {
  predictions: number;
  probabilities: Float64Array;
  warned: boolean;
}

export interface ScoringAnswer {
  json: string | Buffer<ArrayBuffer>;
  logLines?: Buffer;
  tally: RequestTally;
}

/**
 * True if each prediction belongs to the row at the same position. Prep may aggregate the rows, or put them in another
 * order.
 */
function areAligned(rows: readonly Row[], predictions: readonly Row[], id: readonly string[]): boolean {
  if (predictions.length !== rows.length) return false;
  return id.every((name) => {
    const asked = rows.map((row) => String(row[name]));
    const known = new Set(asked);
    // An id that no row has, such as a date in another format, is no evidence that the order changed.
    return predictions.every((answer, at) => String(answer[name]) === asked[at] || !known.has(String(answer[name])));
  });
}

/** One line of JSON for each row of the request, with `assay_time`, `assay_run` and its answer. */
function logLinesOf({ run, id }: ModelInfo, rows: readonly Row[], predictions: readonly Row[]): Buffer {
  const common = { assay_time: new Date().toISOString(), assay_run: run };
  const answers = areAligned(rows, predictions, id) ? predictions : [];
  const lines = rows.map((row, at) => {
    const answer = LOGGED.map((name) => [`assay_${name}`, answers[at]?.[name]]);
    return `${JSON.stringify({ ...row, ...common, ...Object.fromEntries(answer) })}\n`;
  });
  return Buffer.from(lines.join(''));
}

export async function answerRequest(
  model: ServedModel,
  { rows: given, ...asked }: RequestBody,
  { data, follows, logs }: AnswerSettings,
  signal?: AbortSignal,
): Promise<ScoringAnswer> {
  const { run } = model.info;
  if (!given && !model.traits.predictsWithoutData)
    throw new AssayError('INVALID_ARGUMENT', 'This key is required.', { path: ['rows'] });
  const rows = (given ?? []) as Row[];
  const warnings: string[] = [];
  const onWarning = (message: string): number => warnings.push(message);
  const findings: Finding[] = [];
  const onFinding = (finding: Finding): number => findings.push(finding);
  const predictions = await model.predict(rows, { ...asked, data, signal, onWarning, onFinding });
  // A label, or a forecast's ids, may have been bigints in training.
  for (const name of ['prediction', ...model.info.id]) {
    for (const row of predictions) if (typeof row[name] === 'bigint') row[name] = jsonValue(row[name]) as Cell;
  }
  const probabilities = predictions.map(({ probability }) => probability).filter((value) => typeof value === 'number');
  return {
    json: JSON.stringify({
      predictions,
      ...(warnings.length && { warnings }),
      ...(findings.length && { findings }),
      ...(follows && { run }),
    }),
    logLines: logs && rows.length ? logLinesOf(model.info, rows, predictions) : undefined,
    tally: {
      predictions: predictions.length,
      probabilities: new Float64Array(probabilities),
      warned: warnings.length > 0,
    },
  };
}
