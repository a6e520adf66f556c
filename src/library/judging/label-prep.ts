// Prediction skips the `trainOnly` stages. A test needs those that make its label, and must skip the others, so that it
// scores the rows and the features that prediction would.
import { type Notes, raise } from '../../core/context.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { matchColumn } from '../../core/table/columns.js';
import { openSession } from '../../data/session.js';
import type { OpenLabelledModel } from '../../model/file/open.js';
import { effectsOf } from '../../prep/effects/index.js';
import type { StepEffects } from '../../prep/effects/step-effects.js';
import { judgingFinding } from './findings.js';

export interface LabelPrep {
  /** The model's stages, with those that the test needs no longer `trainOnly`. */
  steps: PrepStep[];
  /** The positions of the stages that serve only to make the label. Rows that have the label need none of them. */
  labelSteps: number[];
  /** Says what became of the `trainOnly` stages that choose rows or change features. */
  report(notes: Notes): void;
}

/** Every text and word of some options. The columns that a stage names are among them. */
function namesIn(value: unknown): string[] {
  if (typeof value === 'string') return [value, ...(value.match(/[\p{L}\p{N}_]+/gu) ?? [])];
  return typeof value === 'object' && value !== null ? Object.entries(value).flat().flatMap(namesIn) : [];
}

/** The steps that make these columns, and every column that they are made from. */
function makersOf(
  wanted: readonly string[],
  { steps, inputs }: OpenLabelledModel,
  effects: readonly StepEffects[],
): { makers: Set<number>; sources: Set<string> } {
  const given = inputs.flatMap(({ columns }) => columns);
  const names = [...new Set([...given.map(({ name }) => name), ...steps.flatMap((step) => namesIn(step.options))])];
  const [makers, sources] = [new Set<number>(), new Set(wanted)];
  // A join does not declare the columns that it adds, so it stands in for the maker of a column that has none.
  const isUnexplained = (name: string): boolean =>
    !matchColumn(given, name) && !effects.some(({ writes }) => writes(name));
  for (let at = steps.length - 1; at >= 0; at--) {
    const { reads, writes, others } = effects[at];
    const mayAdd = others !== 'passed' && (steps[at].stage.effects?.(steps[at].options).tables?.length ?? 1) > 0;
    if (![...sources].some((name) => writes(name) || (mayAdd && isUnexplained(name)))) continue;
    makers.add(at);
    for (const name of names) if (reads(name)) sources.add(name);
  }
  return { makers, sources };
}

const nameOf = ({ stage }: PrepStep): string => `The trainOnly stage "${stage.type}"`;

/** `columns` are those that the test reads beside the label and the features, such as the weight. */
export async function labelPrepOf(model: OpenLabelledModel, columns: readonly string[]): Promise<LabelPrep> {
  const { steps } = model;
  if (steps.length === 0) return { steps, labelSteps: [], report: () => {} };
  const session = await openSession({ threads: 1, timezone: model.timezone });
  const effects = await effectsOf(steps, session).finally(() => session.close());
  const label = model.traits.label.column.name;
  const features = model.body.columns.map(({ name }) => name);
  const { makers } = makersOf([label, ...columns.filter((name) => !features.includes(name))], model, effects);
  const ofLabel = makersOf([label], model, effects);
  const isFilter = (at: number): boolean =>
    !makers.has(at) &&
    (['filter', 'top-n'].includes(steps[at].stage.type) || /\b(where|qualify)\b/i.test(`${steps[at].options.query}`));
  // A filter on a column that the label is made from says for which rows the label holds, as "status <> 'open'" does.
  const boundsLabel = (at: number): boolean =>
    isFilter(at) && [...ofLabel.sources].some((name) => name !== label && effects[at].reads(name));
  const trainOnly = [...steps.keys()].filter((at) => steps[at].trainOnly);
  const applied = trainOnly.filter((at) => makers.has(at) || boundsLabel(at));
  const ofFeatures = makersOf(features, model, effects).makers;
  return {
    labelSteps: [...ofLabel.makers].filter((at) => steps[at].trainOnly || !ofFeatures.has(at)),
    steps: steps.map((step, at) => (applied.includes(at) ? { ...step, trainOnly: false } : step)),
    report(notes) {
      for (const at of trainOnly) {
        const name = nameOf(steps[at]);
        const changed = makers.has(at) && steps[at].stage.effects ? features.filter(effects[at].writes) : [];
        if (boundsLabel(at)) {
          const message = `${name} reads a column that the label is made from, so it was applied to these rows too. The rows that it left out are counted, and not scored.`;
          raise(notes, judgingFinding('prep.train-only-in-test', message));
        } else if (isFilter(at)) {
          const message = `${name} was skipped, as it is in prediction, so these figures cover rows that the run's own held-out figures left out.`;
          raise(notes, judgingFinding('prep.train-only-in-test', message, { severity: 'info' }));
        } else if (changed.length > 0) {
          const message = `${name} was applied, because the test needs a column that it makes. It also changes a feature, which prediction leaves as it is. Split it into two stages.`;
          raise(notes, judgingFinding('prep.train-only-in-test', message, { columns: changed }));
        }
      }
    },
  };
}
