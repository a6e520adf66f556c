import { z } from 'zod';
import { commonFinding } from '../../core/common-findings.js';
import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';

export const regParam = z
  .number()
  .min(0)
  .default(0)
  .describe(
    'The strength of the penalty on the coefficients. Raise it if the model does much better on training rows than on held-out rows.',
  );
export const elasticNetParam = z
  .number()
  .min(0)
  .max(1)
  .default(0)
  .describe(
    'The share of the penalty that is lasso (L1); the rest is ridge (L2). Raise it to set more coefficients to zero.',
  );
export const iterationLimit = (usual: number): z.ZodDefault<z.ZodInt> =>
  z
    .int()
    .min(1)
    .default(usual)
    .describe('The maximum number of iterations. Raise it if a warning says that the fit did not converge.');
export const tol = z
  .number()
  .min(0)
  .default(1e-7)
  .describe('Fitting stops when scores change by about this much. Raise it for a quicker, rougher fit.');
export const fitIntercept = z.boolean().default(true).describe('Whether the model has an intercept.');
export const standardization = z
  .boolean()
  .default(true)
  .describe(
    'Penalises coefficients as if the features were standardised. Coefficients keep the units of the features.',
  );
export const weightCol = z.string().min(1).optional().describe('A column of row weights; it is not a feature.');

export function warnOfIdlePenaltyOptions(
  options: { regParam: number; elasticNetParam?: number; standardization: boolean },
  notes: Notes,
): void {
  if (options.regParam > 0) return;
  const idle = { elasticNetParam: Boolean(options.elasticNetParam), standardization: !options.standardization };
  for (const [name, isSet] of Object.entries(idle)) {
    if (!isSet) continue;
    const message = `\`${name}\` has no effect while \`regParam\` is 0. Set \`regParam\`, or remove it.`;
    raise(notes, commonFinding('option.no-effect', message, { subject: name }));
  }
}

export function warnOfNoConvergence(type: string, options: { maxIter: number }, notes: Notes): void {
  const message =
    `${type} did not converge within ${counted(options.maxIter, 'iteration')}, so its coefficients are not the best fit. ` +
    'Raise `maxIter` or `regParam`.';
  raise(notes, commonFinding('fit.not-converged', message, { subject: type }));
}
