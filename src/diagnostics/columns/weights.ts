import { builtInCheck } from '../check.js';

export const weights = builtInCheck({
  type: 'weights',
  summary: 'Says where row weights do less than they seem to.',
  phase: 'prepared',
  findings: {
    'fit.partial-weights': {
      severity: 'warning',
      meaning:
        "The weights reach only part of the run. The option `weightCol` weighs the fit but not the metrics, and a plug-in's estimator that does not declare `usesWeights` may ignore them.",
      hint: "Use the experiment's `weight`, with an estimator that declares `usesWeights`.",
    },
  },
  run({ run, columns: { weight, weightsAreCounts }, estimator: model }) {
    const estimator = run.experiment.model?.members?.find(({ stage }) => !stage.usesWeights)?.stage ?? model;
    if (!weight || (weightsAreCounts && estimator.usesWeights)) return undefined;
    const message = weightsAreCounts
      ? `${estimator.type} does not declare usesWeights, so its fit may ignore the weight "${weight.name}".`
      : `weightCol weighs the fit alone: metrics, calibration and thresholds count each row once. To weigh those too, write "weight: ${weight.name}" beside the label instead.`;
    return { findings: [{ code: 'fit.partial-weights', message, columns: [weight.name] }] };
  },
});
