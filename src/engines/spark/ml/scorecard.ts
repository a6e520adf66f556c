import { type Notes, withNotes } from '../../../core/context.js';
import { logisticRegression as localRegression } from '../../../estimators/linear/logistic-regression.js';
import type { LinearState } from '../../../estimators/linear/state.js';
import { fitScorecard, type ScorecardOptions } from '../../../estimators/scorecard/scorecard.js';
import { perColumn } from '../features/statistics.js';
import type { RemoteEstimator, RemoteFit } from './estimator.js';
import { logisticRegression } from './linear.js';

export const scorecard: RemoteEstimator = {
  options: ['points', 'odds', 'pdo', 'wrongSign', 'regParam', 'weightCol'],

  async fit(data, model, context) {
    const given = model.options as ScorecardOptions;
    const regression = { ...model, options: localRegression.options.parse({ regParam: given.regParam }) };
    const ranges = await perColumn(data, data.features, (sql) => [`min(${sql})`, `max(${sql})`]);
    let latest: RemoteFit | undefined;
    const fit = async (used: readonly number[], notes: Notes): Promise<LinearState> => {
      await latest?.model.release();
      latest = await logisticRegression.fit(
        { ...data, features: used.map((at) => data.features[at]) },
        regression,
        withNotes(context, notes),
      );
      return latest.state as LinearState;
    };
    const features = data.features.map(({ name }, at) => ({ name, least: ranges[at][0], greatest: ranges[at][1] }));
    const state = await fitScorecard({ classCount: data.classes?.length ?? 0, features, fit }, given, context);
    return { ...(latest as RemoteFit), state };
  },
};
