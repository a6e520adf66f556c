// Compares a model's decisions between the groups of each protected column.
import { disparitiesOf } from '../../metrics/fairness/disparity.js';
import { approvalTotals } from '../../metrics/fairness/impact.js';
import { inTurns } from '../../numeric/steps.js';
import type { RunSection } from '../../runs/store/run-section.js';
import { scoredCheck } from '../check.js';
import { firstRepeat, heldOutRowCount, pooledScores } from '../review/held-out.js';
import { impactFindings, setBySmallGroup, unmeasured } from './impact-findings.js';
import { proxyFindings, searchProxies } from './proxies.js';
import { fairnessSection } from './section.js';
import { fairnessTable } from './table.js';

export const fairness = scoredCheck({
  type: 'protected-groups',
  summary: 'Compares approval and error rates between protected groups, and finds the features that act as proxies.',
  async run(subject) {
    const { tested, context, classes = [], repeats } = subject;
    if (!tested[0]?.sample.protected) return undefined;
    const [scored, folds] = [pooledScores(subject), firstRepeat(subject)];
    const heldOut = {
      rows: heldOutRowCount(subject),
      measured: scored.truth.length,
      folds: folds.length,
      repeats,
    };
    const what = 'outside the sample that the protected groups are compared on';
    context.count({
      step: 'fairness',
      what: `held-out rows ${what}`,
      one: `held-out row ${what}`,
      count: heldOut.rows - heldOut.measured,
    });

    const totals = approvalTotals(scored) ?? [];
    const disparities = await inTurns(disparitiesOf(scored), context.signal);
    const proxies = await searchProxies(subject);
    return {
      result: fairnessSection({ totals, disparities, proxies, flagged: classes[1], heldOut }),
      findings: [
        ...unmeasured(totals),
        ...impactFindings(disparities),
        ...setBySmallGroup(totals),
        ...(proxies?.columns.flatMap(proxyFindings) ?? []),
      ],
      adds: { tables: { fairness: fairnessTable(disparities, scored.weights !== undefined) } },
    };
  },
  describe: (section: RunSection) => [section],
});
