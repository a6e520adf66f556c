import type { Notes } from '../../../core/context.js';
import { quoteValue } from '../../../core/sql.js';
import { blendOf } from '../../../core/stage/blend.js';
import type { Column, NumberColumn } from '../../../core/table/table.js';
import { asText } from '../../../core/table/table.js';
import type { DecisionRule, Fit } from '../../../experiment/row-set.js';
import { binValue } from '../../../export/sql/features.js';
import { Query } from '../../../export/sql/query.js';
import { lookUp, sqlMath } from '../../../export/sql/results.js';
import { cutsOf, type GradeScale } from '../../../metrics/grades/scale.js';
import type { Scored } from '../../../metrics/metrics.js';
import { mapMoney } from '../../../metrics/policy.js';
import { classColumn, decideWith, scoreNames } from '../../../model/predict/decision.js';
import { limited } from '../../../model/predict/outputs.js';
import { indexes } from '../../../numeric/stats.js';
import { areGroups } from '../../../tasks/supervised/column-split.js';
import { ROW, SPLIT_BY } from '../../../tasks/supervised/selection.js';
import { applyStages, countChanges, countChangesBy } from '../features/frame.js';
import type { RemoteFit } from '../ml/estimator.js';
import { REMOTE_ESTIMATORS } from '../ml/index.js';
import { compiledScores, nativeScores, pipelineScores } from '../ml/scores.js';
import { reportLimited } from '../ranges.js';
import { sampleSql } from '../sample.js';
import { quoted } from '../session.js';
import { frameOf } from './frame.js';
import { groupedIn, type Labelled, moneySql, protectedSql, type Subset } from './labelled.js';

/**
 * Scored rows, kept in the cluster. The view has `place`, `label`, `predicted`, the ids from `id0` on, any group
 * as `team`, the protected columns from `protected0` on, and each column of money under the name of its part, such as `amount`.
 */
export interface ScoredView {
  table: string;
  /** One expression a class. */
  scores: string[];
  probabilities: boolean;
  /** True under the experiment's `weight`: the view then has the column `weight`. */
  weighted: boolean;
  /** True for a scorecard, whose points are the column `score1`. */
  hasPoints: boolean;
}

export const idNames = ({ columns: { id } }: Labelled): string[] => (id.length ? id.map(({ name }) => name) : [ROW]);

/** Gives fetched id columns the names that users see. */
export const namedIds = (data: Labelled, columns: readonly Column[]): Column[] =>
  idNames(data).map((name, at) => ({ ...columns[at], name: name === ROW ? 'row' : name }));

const isGrouped = ({ run, heldOutValues }: Labelled): boolean =>
  run.experiment.settings.split?.type === 'group' || areGroups(heldOutValues);

/** From the estimator's scores to the decision, by the SQL that batch scoring uses. */
function decisionSql(raw: string, kept: readonly string[], data: Labelled, fit: Fit, rule: DecisionRule): string {
  const classCount = data.classes?.length ?? 0;
  const query = new Query('spark', raw);
  const scores = classCount > 2 ? Array.from(indexes(classCount), (k) => `scores[${k}]`) : ['element_at(scores, -1)'];
  const read = query.step('read', [...kept, ...scores]);
  const given = read.slice(kept.length);
  const money = mapMoney(data.columns.money, (_, part) => read[kept.indexOf(part)]);
  const decision = classCount ? decideWith(sqlMath(query), given, fit.givesMargins, rule, money) : undefined;
  const predicted = decision?.predicted ?? limited(sqlMath(query), given[0], rule.limits);
  const decided = decision?.scores.concat(decision.points ?? []) ?? [];
  return query.select(
    [
      ...kept.map((name, at) => `${read[at]} AS ${name}`),
      `CAST(${predicted} AS DOUBLE) AS predicted`,
      ...decided.map((sql, k) => `${sql} AS score${k}`),
    ],
    [],
  );
}

/** Scores rows in the cluster. `notes`, if given, gets the counts of what the feature stages changed. */
export async function scoreOnSpark(
  data: Labelled,
  fit: Fit,
  rule: DecisionRule,
  rows: Subset,
  notes?: Notes,
): Promise<ScoredView> {
  const { session, classes = [] } = data;
  const extra = {
    ...Object.fromEntries(idNames(data).map((name, at) => [`id${at}`, quoted(name)])),
    ...Object.fromEntries(data.columns.evaluated.map(({ name }, at) => [`evaluated${at}`, quoted(name)])),
    ...mapMoney(data.columns.money, moneySql),
    ...protectedSql(data.columns),
    ...(isGrouped(data) && { team: quoted(SPLIT_BY) }),
  };
  const inputs = await frameOf(data, rows, extra);
  const frame = await applyStages(inputs, fit.pipeline.stages);
  if (notes) await (blendOf(fit.pipeline) ? countChangesBy(fit.pipeline, inputs, notes) : countChanges(frame, notes));
  const weighted = data.columns.weightsAreCounts;
  const kept = ['place', 'label', ...(weighted ? ['weight'] : []), ...Object.keys(extra)];
  const raw = await session.view(
    REMOTE_ESTIMATORS.get(fit.pipeline.estimator.type)?.scoresNatively
      ? nativeScores(fit.estimator as RemoteFit, frame.table, data.classes ? 'probability' : 'prediction', kept)
      : blendOf(fit.pipeline)
        ? pipelineScores(inputs, fit.pipeline, kept)
        : compiledScores(frame, fit.pipeline, kept),
  );
  const table = await session.view(decisionSql(raw, kept, data, fit, rule), { keep: true });
  await fit.estimator.release?.();
  if (notes && rule.limits) await reportLimited(session, table, { sql: 'predicted', limits: rule.limits }, notes);
  const probabilities = !fit.givesMargins || rule.calibration !== undefined;
  const scores =
    classes.length === 2
      ? [probabilities ? '(1e0 - score0)' : '(-score0)', 'score0']
      : classes.map((_, k) => `score${k}`);
  return { table, scores, probabilities, weighted, hasPoints: rule.points !== undefined };
}

/** At most `maxRows` of the scored rows: their labels and scores, and none of their features. */
export async function fetchScored(
  data: Labelled,
  { table, scores, probabilities, weighted, hasPoints }: ScoredView,
  maxRows: number,
): Promise<Scored> {
  const items = [
    'label',
    'predicted',
    ...scores,
    ...(weighted ? ['weight'] : []),
    ...(hasPoints ? ['score1'] : []),
    ...Object.keys(data.columns.money ?? {}),
    ...Object.keys(protectedSql(data.columns)),
    ...(isGrouped(data) ? ['team'] : []),
  ];
  const { columns } = await data.session.collect(sampleSql(items, table, maxRows, 'place'));
  const [truth, predicted, ...rest] = (columns as NumberColumn[]).map(({ values }) => values);
  return {
    truth,
    predicted,
    ...(data.classes && { scores: rest.slice(0, scores.length), probabilities }),
    weights: weighted ? rest[scores.length] : undefined,
    ...(hasPoints && { points: rest[scores.length + Number(weighted)] }),
    money: mapMoney(data.columns.money, (_, part) => (columns[items.indexOf(part)] as NumberColumn).values),
    protected: groupedIn(data, columns.slice(items.indexOf('protected0'))),
    groups: isGrouped(data) ? asText(columns[items.length - 1]).codes : undefined,
  };
}

/** For the rows of `fetchScored`, the columns that `evaluate` names. */
export async function fetchEvaluated(
  { session, columns: { evaluated } }: Labelled,
  { table }: ScoredView,
  maxRows: number,
): Promise<Column[]> {
  if (evaluated.length === 0) return [];
  const { columns } = await session.collect(
    sampleSql(
      evaluated.map((_, at) => `evaluated${at}`),
      table,
      maxRows,
      'place',
    ),
  );
  return columns.map((column, at) => ({ ...column, name: evaluated[at].name }));
}

/** For the rows of `fetchScored`, the id columns. */
export async function fetchIds(data: Labelled, { table }: ScoredView, maxRows: number): Promise<Column[]> {
  const items = idNames(data).map((_, at) => `id${at}`);
  return namedIds(data, (await data.session.collect(sampleSql(items, table, maxRows, 'place'))).columns);
}

/** The id, the true label, and the prediction of each held-out row. */
export function predictionsSql(data: Labelled, folds: readonly ScoredView[], grades?: GradeScale): string {
  const { classes, columns } = data;
  const asLabel = (position: string): string =>
    classes
      ? lookUp(
          classColumn('', new Float64Array(classes.keys()), classes, columns.label),
          `CAST(${position} AS INT)`,
          'spark',
        ).sql
      : position;
  const ids = idNames(data).map((name, at) => [name === ROW ? 'row' : name, `id${at}`]);
  const outputs = [
    ['prediction', asLabel('predicted')],
    ...(classes ? scoreNames(classes, folds[0].probabilities).map((name, at) => [name, `score${at}`]) : []),
    ...(folds[0].hasPoints ? [['points', 'score1']] : []),
    ...(grades
      ? [
          [
            'grade',
            binValue(
              'score0',
              { edges: cutsOf(grades), ties: 'below' },
              grades.map(({ name }) => quoteValue(name, 'spark')),
            ),
          ],
        ]
      : []),
    ...(columns.money?.amount ? [['expected_loss', 'score0 * amount']] : []),
    ...(folds.length > 1 ? [['fold', 'fold']] : []),
  ];
  const actual = [...ids, ...outputs].some(([name]) => name === columns.label.name) ? 'actual' : columns.label.name;
  const items = [...ids, [actual, asLabel('label')], ...outputs].map(([name, sql]) => `${sql} AS ${quoted(name)}`);
  const all = folds.map(({ table }, at) => `SELECT *, ${at + 1} AS fold FROM ${table}`).join(' UNION ALL ');
  return `SELECT ${items.join(', ')} FROM (${all}) AS scored${isGrouped(data) ? ' ORDER BY scored.fold, scored.place' : ''}`;
}
