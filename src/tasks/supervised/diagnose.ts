// What the key `diagnose` needs, and the tables that say why a model is not better.
import { AssayError } from '../../core/errors.js';
import type { Experiment } from '../../experiment/engine.js';

export function diagnosisTables({ settings: { split, diagnose, evaluate }, model }: Experiment): string[] {
  if (split?.type === 'none') return [];
  return [
    ...(evaluate?.by?.length ? ['segments'] : []),
    'errors',
    'slices',
    ...(model?.stage.type === 'gbt' ? ['rounds'] : []),
    ...(diagnose?.learningCurve ? ['learningCurve'] : []),
    ...(diagnose?.seeds ? ['seeds'] : []),
  ];
}

export function checkDiagnose({ settings: { split, diagnose } }: Experiment): void {
  const { learningCurve, seeds } = diagnose ?? {};
  if ((learningCurve || seeds) && split?.type === 'none') {
    throw new AssayError('INVALID_EXPERIMENT', 'diagnose needs held-out rows, and there are none.', {
      path: ['diagnose'],
      hint: 'Choose a split that holds rows out, such as holdout or kfold, or remove diagnose.',
    });
  }
  if (Array.isArray(learningCurve) && learningCurve.every((share) => share === 1)) {
    throw new AssayError('INVALID_EXPERIMENT', 'A learning curve needs a share below 1.', {
      path: ['diagnose', 'learningCurve'],
      hint: 'List shares of the training rows, such as [0.1, 0.3, 1], or write true.',
    });
  }
}
