// A portable method (`learn`, `operations`, `blankRule`) says for every engine what its local twin (`fit`, `load`,
// `keepRows`) does in memory. A plug-in may spread a built-in stage and replace either twin, so each remembers the
// other: Spark or an export must never run the portable half of a method that has been replaced.
import type { z } from 'zod';
import { AssayError } from '../errors.js';
import { loadOperations } from '../local/operations.js';
import { localTrainingRows } from '../local/summaries.js';
import { rowsLeftBy } from './blank-rule.js';
import { sourcesThrough } from './operations.js';
import type { FeatureDefinition, FeatureStage } from './stage.js';

type Method = (...values: never[]) => unknown;
type Marked = Method & { isDerived?: boolean; localTwin?: Method };

const LOCAL_TWINS = { learn: 'fit', operations: 'load', blankRule: 'keepRows' } as const;
type PortableName = keyof typeof LOCAL_TWINS;
type Methods = Partial<Record<PortableName | (typeof LOCAL_TWINS)[PortableName], Marked>>;

/** The stage's portable method, unless it has none or its local twin has been replaced. */
export function portable<S extends Methods, Name extends PortableName & keyof S>(
  stage: S,
  name: Name,
): S[Name] | undefined {
  const twin = (stage[name] as Marked | undefined)?.localTwin;
  return twin === undefined || twin === stage[LOCAL_TWINS[name]] ? stage[name] : undefined;
}

/** Ties a stage's portable methods to the local ones that it has. Those that are tied already stay so. */
export function tieTwins<S extends Methods>(stage: S): S {
  const tied = Object.entries(LOCAL_TWINS).flatMap(([name, local]) => {
    const method = stage[name as PortableName];
    if (!method || (method.localTwin && !stage[local]?.isDerived)) return [];
    return [[name, Object.assign(method.bind(stage), { localTwin: stage[local] })]];
  });
  return { ...stage, ...Object.fromEntries(tied) };
}

/** The author's own method, or else the derived one. */
function ownOr<M extends Method>(given: M | undefined, derived: M | undefined): M | undefined {
  if (!derived || (given && !(given as Marked).isDerived)) return given;
  return Object.assign(derived, { isDerived: true });
}

/** Fills in the local methods of a feature stage from its portable ones. */
export function completeFeature<Options extends z.ZodObject, State>(
  stage: FeatureDefinition<Options, State>,
): FeatureStage<Options, State> {
  type Whole = FeatureStage<Options, State>;
  const { type } = stage;
  const [learn, operations, blankRule] = [
    stage.learn?.bind(stage),
    stage.operations?.bind(stage),
    stage.blankRule?.bind(stage),
  ];
  const fit = ownOr<Whole['fit']>(
    stage.fit,
    learn && ((data, options, context) => learn(localTrainingRows(data, context), options, context)),
  );
  const load = ownOr<Whole['load']>(stage.load, operations && ((state) => loadOperations(operations(state), type)));
  if (!fit || !load) {
    throw new AssayError('INVALID_ARGUMENT', `The feature stage "${type}" has no ${fit ? 'operations' : 'learn'}.`, {
      hint: 'Give learn or fit, and operations or load.',
    });
  }
  const sourcesOf = ownOr<NonNullable<Whole['sourcesOf']>>(
    stage.sourcesOf,
    operations && load !== stage.load ? (state, outputs) => sourcesThrough(operations(state), outputs) : undefined,
  );
  const keepRows = ownOr<NonNullable<Whole['keepRows']>>(
    stage.keepRows,
    blankRule &&
      ((table, options, notes) => {
        const rule = blankRule(table.columns, options);
        return rule && rowsLeftBy(type, rule, table, notes);
      }),
  );
  return tieTwins({
    kind: 'feature',
    ...stage,
    fit,
    load,
    ...(sourcesOf && { sourcesOf }),
    ...(keepRows && { keepRows }),
  });
}
