import { z } from 'zod';
import { commonFinding } from '../../../core/common-findings.js';
import { type Notes, raise } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { estimatorFinding } from '../../findings.js';
import * as shared from '../options.js';
import type { GlmState } from '../state.js';
import { LINKS, tweedieName } from './families.js';
import { powerLink } from './links.js';

export const glmOptions = z.strictObject({
  family: z
    .enum(['gaussian', 'binomial', 'poisson', 'gamma', 'tweedie'])
    .optional()
    .describe('The distribution of the label. Default: gaussian, or binomial for classification.'),
  link: z
    .enum(['identity', 'log', 'inverse', 'sqrt', 'logit', 'probit', 'cloglog'])
    .optional()
    .describe('Default: identity for gaussian, logit for binomial, log for poisson, inverse for gamma.'),
  variancePower: z
    .number()
    .min(0)
    .refine((power) => power === 0 || power >= 1, 'There is no tweedie distribution with a power between 0 and 1.')
    .optional()
    .describe(
      'Tweedie only: the variance grows as the mean to this power, 0 or at least 1. Default: 0. Try 1.5 for amounts with many zeros, and nearer 2 for a longer tail.',
    ),
  linkPower: z
    .number()
    .optional()
    .describe('Tweedie only: the link is the mean to this power, and 0 is log. Default: 1 − variancePower.'),
  regParam: shared.regParam.describe(
    'The strength of the ridge (L2) penalty. Raise it when coefficients are large and unstable.',
  ),
  maxIter: shared.iterationLimit(100),
  tol: z
    .number()
    .min(0)
    .default(1e-8)
    .describe('Fitting stops when no coefficient changes by this much. Raise it for a quicker, rougher fit.'),
  fitIntercept: shared.fitIntercept,
  weightCol: shared.weightCol,
  offsetCol: z.string().min(1).optional().describe('A column added to the score, such as the log of an exposure.'),
});

/** The family and link that the options select, as they are saved. Warns of options that have no effect. */
export function resolveFamily(
  options: z.output<typeof glmOptions>,
  classifies: boolean,
  notes: Notes,
): Pick<GlmState, 'family' | 'link'> {
  const { family = classifies ? 'binomial' : 'gaussian', link, variancePower = 0 } = options;
  if (classifies && family !== 'binomial') {
    throw new AssayError('INVALID_EXPERIMENT', `The ${family} family cannot classify.`, {
      path: ['family'],
      hint: 'Use binomial, or `task: regression`.',
    });
  }
  if (family === 'tweedie') {
    if (link) {
      const message = '`link` has no effect with the tweedie family. Use `linkPower`, where 0 is the log link.';
      raise(notes, commonFinding('option.no-effect', message, { subject: 'link' }));
    }
    if (options.variancePower === undefined) {
      const message = 'With no `variancePower`, tweedie is the gaussian family. For amounts with many zeros, try 1.5.';
      raise(notes, estimatorFinding('fit.no-variance-power', message));
    }
    return { family: tweedieName(variancePower), link: powerLink(options.linkPower ?? 1 - variancePower) };
  }
  for (const name of ['variancePower', 'linkPower'] as const) {
    if (options[name] === undefined) continue;
    const message = `\`${name}\` has no effect with the ${family} family; only tweedie uses it.`;
    raise(notes, commonFinding('option.no-effect', message, { subject: name }));
  }
  if (!link || LINKS[family].includes(link)) return { family, link: link ?? LINKS[family][0] };
  throw new AssayError('INVALID_EXPERIMENT', `The ${family} family does not take the ${link} link.`, {
    path: ['link'],
    hint: `Choose from: ${LINKS[family].join(', ')}.`,
  });
}
