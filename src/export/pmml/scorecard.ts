// A linear score of binned features as PMML's `Scorecard`, with the points of the report's table and the reasons of `predict`.
import type { PointsScale } from '../../core/stage/estimator.js';
import type { ScoreOperations } from '../../core/stage/operations.js';
import { MIN_CONTRIBUTION } from '../../model/explain/explain.js';
import type { Bins } from '../program/program.js';
import { attributesOf } from './attributes.js';
import { apply } from './expressions.js';
import type { ModelElement } from './model-element.js';
import type { Steps } from './steps.js';
import { type Xml, xml } from './xml.js';

export interface BinnedFeature {
  name: string;
  bins: Bins & { blank: number };
  /** The input columns that it comes from: one, or two for a gap between dates. */
  sources: readonly string[];
}

export interface Card {
  scale: PointsScale;
  features: readonly BinnedFeature[];
  /** The text of each input column's reason, in the order of the columns. */
  reasons: ReadonlyMap<string, string>;
}

/** The characteristics of each reason stand together, in the order by which `predict` breaks a tie between reasons. */
function characteristicsOf(
  { coefficients: [coefficients], intercepts, reference }: ScoreOperations['linear'],
  card: Card,
  steps: Steps,
): Xml[] {
  const { offset, factor } = card.scale;
  // A dropped column has no characteristic, but a scorecard needs at least one.
  const weighted = [...card.features.keys()].filter((at) => coefficients[at] !== 0);
  const used = weighted.length > 0 ? weighted : [0];
  const shareOfIntercept = (offset - factor * intercepts[0]) / used.length;
  const characteristics = used.flatMap((at) => {
    const { name, bins, sources } = card.features[at];
    // A characteristic has one reason, so a feature of two columns is listed twice, with half of its points each time.
    const pointsOf = (value: number): number => (shareOfIntercept - factor * coefficients[at] * value) / sources.length;
    const attributes = attributesOf(bins, steps).map(({ predicate, value }) =>
      xml('Attribute', { partialScore: pointsOf(value) }, [predicate]),
    );
    // An engine lists a reason that costs exactly 0 points, and drops one that costs less. `predict` lists neither.
    const best = pointsOf(reference?.[at] ?? 0);
    const baselineScore = best - Math.max(factor * MIN_CONTRIBUTION, 4 * Number.EPSILON * Math.abs(best));
    return sources.map((source) => {
      const label = sources.length > 1 ? `${name} (share of ${source})` : name;
      return xml('Characteristic', { name: label, reasonCode: card.reasons.get(source), baselineScore }, attributes);
    });
  });
  return [...new Set(card.reasons.values())].flatMap((reason) =>
    characteristics.filter(({ attributes }) => attributes.reasonCode === reason),
  );
}

/** The steps of `reason_1` and on. Where a row's reasons have run out, some engines repeat the last one, so a repeat is blank. */
function reasonSteps(count: number, steps: Steps): [name: string, step: string][] {
  const ranked = Array.from({ length: count }, (_, at) => {
    const facts = {
      name: at === 0 ? 'reason_1' : `reason of rank ${at + 1}`,
      isFinal: at === 0,
      isResult: true,
      mayBeBlank: true,
    };
    return steps.add('string', xml('OutputField', { feature: 'reasonCode', rank: at + 1 }), facts);
  });
  return ranked.map((step, at) => {
    const name = `reason_${at + 1}`;
    if (at === 0) return [name, step];
    const ifNew = apply('if', apply('notEqual', step, ranked[at - 1]), step);
    return [name, steps.add('string', steps.unlessBlank([step], ifNew), { name, isFinal: true })];
  });
}

export function scorecardElement(operation: ScoreOperations['linear'], card: Card, steps: Steps): ModelElement {
  const characteristics = characteristicsOf(operation, card, steps);
  const predicted = xml('OutputField', { feature: 'predictedValue' });
  const points = steps.add('double', predicted, { name: 'points', isResult: true, isFinal: true });
  const reasons = reasonSteps(new Set(characteristics.map(({ attributes }) => attributes.reasonCode)).size, steps);
  const { offset, factor } = card.scale;
  const attributes = {
    initialScore: 0,
    useReasonCodes: true,
    reasonCodeAlgorithm: 'pointsBelow',
    // Not `max`, because reasons pass over a bin that may be best by luck.
    baselineMethod: 'other',
  };
  return {
    element: xml('Scorecard', attributes, [xml('Characteristics', {}, characteristics)]),
    score: steps.add('double', apply('/', apply('-', offset, points), factor), { name: 'log-odds' }),
    target: 'total points',
    results: new Map([['points', points], ...reasons]),
  };
}
