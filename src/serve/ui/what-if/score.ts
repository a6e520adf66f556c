// Scores one typed row, through the code that `predict` uses.

import { AssayError } from '../../../core/errors.js';
import type { Finding } from '../../../core/findings.js';
import type { Row } from '../../../core/table/table.js';
import { pipelineColumns } from '../../../model/file/data.js';
import type { OpenRowModel } from '../../../model/file/open.js';
import type { ClassRule } from '../../../model/predict/decision.js';
import { sum } from '../../../numeric/stats.js';
import type { Reasons, Scoring } from './api.js';
import { typedValue } from './fields.js';
import type { Scorable } from './forms.js';

/** A form has no id, and needs none. */
const ABOUT_IDS = ['predict.missing-id', 'predict.row-order'];
const CONTRIBUTION = 'contribution_';

const DROPPED = new AssayError(
  'INVALID_DATA',
  "The model's prep does not pass this row on, so it gets no prediction.",
  {
    hint: 'Fill in the fields that are blank, or give values that its filter keeps.',
  },
);

/** What the contributions add up to differs from one estimator to another. The answer itself shows which it is. */
function unitOf({ traits }: OpenRowModel, { prediction, probability, score }: Row, total: number): string {
  const isTotal = (value: unknown): boolean =>
    typeof value === 'number' && Math.abs(value - total) <= 1e-6 * Math.max(1, Math.abs(total));
  const { classes, labels } = traits.info;
  if (!classes) return isTotal(prediction) ? labels[0] : 'the raw score';
  if (isTotal(score)) return 'the score';
  if (typeof probability !== 'number') return 'the raw score';
  if (isTotal(probability)) return 'the probability';
  return isTotal(Math.log(probability / (1 - probability))) ? 'the log-odds' : 'the raw score';
}

function reasonsOf(model: OpenRowModel, answer: Row, findings: readonly Finding[]): Reasons {
  const { body } = model;
  const shareOf = (name: string): number => answer[CONTRIBUTION + name] as number;
  const total = shareOf('base') + sum(pipelineColumns(body).map(({ name }) => shareOf(name)));
  const { points } = body as ClassRule;
  const worded = new Map(Object.entries(body.reasons ?? {}));
  const columns = pipelineColumns(body)
    .map(({ name }) => ({ name, value: shareOf(name) * (points ? -points.factor : 1), wording: worded.get(name) }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  if (points) return { unit: 'the points', from: 'the best possible row', columns };
  const isUncentred = findings.some(({ code }) => code === 'predict.uncentred-contributions');
  // Isotonic regression measures from its lowest value.
  const isFromLowest = body.pipeline.estimator.type === 'isotonic';
  const from = isUncentred ? 'a row of zeros' : isFromLowest ? 'its lowest value' : 'the average training row';
  return { unit: unitOf(model, answer, total), from, columns };
}

async function predictOne({ model, predictor }: Scorable, row: Row, contributions: boolean): Promise<Scoring> {
  const [found, said]: [Finding[], string[]] = [[], []];
  const { intervals } = model.traits;
  const answers = await predictor.predict([row], {
    ...{ contributions, intervals: intervals !== undefined, threads: 1 },
    onFinding: (finding) => found.push(finding),
    onWarning: (message) => said.push(message),
  });
  if (answers.length !== 1) throw DROPPED;
  const [answer] = answers;
  const isOutput = (name: string): boolean => !name.startsWith(CONTRIBUTION) && !model.id.includes(name);
  return {
    outputs: Object.fromEntries(Object.entries(answer).filter(([name]) => isOutput(name))) as Scoring['outputs'],
    level: intervals?.level,
    reasons: contributions ? reasonsOf(model, answer, found) : undefined,
    findings: found.filter(({ code }) => !ABOUT_IDS.includes(code)),
    notes: said.filter((message) => !found.some((finding) => finding.message === message)),
    faults: [],
  };
}

async function withReasonsIfAny(scorable: Scorable, row: Row): Promise<Scoring> {
  if (!scorable.model.traits.isExplainable) return predictOne(scorable, row, false);
  try {
    return await predictOne(scorable, row, true);
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    // If the row is at fault, this fails too.
    return { ...(await predictOne(scorable, row, false)), whyNoReasons: `${error.message} ${error.hint ?? ''}`.trim() };
  }
}

/** `changes` has the fields that differ from the starting row. A fault of the row is part of the answer. */
export async function scoreRow(scorable: Scorable, changes: ReadonlyMap<string, string>): Promise<Scoring> {
  const { fields } = scorable.form;
  const faults: Scoring['faults'] = [];
  const note = (error: unknown): undefined => {
    if (!(error instanceof AssayError)) throw error;
    const field = fields.find(({ name }) => name === error.path?.[2])?.name;
    faults.push({ message: error.message, hint: error.hint, field });
  };
  for (const name of changes.keys()) {
    if (!fields.some((field) => field.name === name))
      faults.push({ message: `This form has no field "${name}".`, hint: 'Press "Reset all" to start again.' });
  }
  const values = fields.map((field) => {
    try {
      return [field.name, typedValue(field, changes.get(field.name) ?? field.start)];
    } catch (error) {
      return [field.name, note(error)];
    }
  });
  const scoring = faults.length ? undefined : await withReasonsIfAny(scorable, Object.fromEntries(values)).catch(note);
  return scoring ?? { findings: [], notes: [], faults };
}
