// A protected column is kept from the model by its name. Prep can hand over its values under another.
import { COST_KINDS } from '../../metrics/policy.js';
import { comesFrom, originalOf } from '../../prep/effects/lineage.js';
import { builtInCheck } from '../check.js';
import { lineageOf, usedBy } from '../columns/lineage.js';
import { fairnessFinding } from './findings.js';

export const derivedFeatures = builtInCheck({
  type: 'protected-in-prep',
  summary: 'Finds features and costs that prep makes from a protected column.',
  phase: 'fitted',
  async run({ run, columns, final, tested }) {
    if (!columns.protected || run.experiment.prep.length === 0) return undefined;
    const lineage = await lineageOf(run);
    const features = usedBy([final, ...tested], columns.features, run);
    const others = [columns.offset, ...COST_KINDS.map((kind) => columns.money?.[kind])].flatMap((one) => one ?? []);
    const findings = columns.protected.flatMap(({ column: { name } }) => {
      const source = lineage.get(name);
      return [...new Set([...features, ...others])].flatMap((used) => {
        const traced = lineage.get(used.name);
        if (!source || !traced || !comesFrom(traced, originalOf(source))) return [];
        const fix = others.includes(used) ? `Make it without "${name}".` : `Add "${used.name}" to ignore.`;
        const how = traced === originalOf(source) ? 'which prep copies to' : 'which prep makes from';
        const message = `The decisions depend on "${used.name}", ${how} the protected column "${name}". ${fix}`;
        return fairnessFinding('fairness.derived-feature', message, { columns: [used.name, name] });
      });
    });
    return { findings };
  },
});
