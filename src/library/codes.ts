// Every code of a finding that Assay itself raises, and the tests of the codes that users type.

import { storeFinding } from '../connectors/findings.js';
import type { Acceptance } from '../core/accept.js';
import { commonFinding } from '../core/common-findings.js';
import { AssayError, nearestOf } from '../core/errors.js';
import {
  type Finding,
  type FindingKinds,
  type FindingMaker,
  familyOf,
  isCode,
  SEVERITIES,
  uncodedFinding,
} from '../core/findings.js';
import { stageFinding } from '../core/stage/findings.js';
import { dataFinding } from '../data/findings.js';
import { fairnessFinding } from '../diagnostics/fairness/findings.js';
import { builtInChecks } from '../diagnostics/index.js';
import { leakageFinding } from '../diagnostics/leakage/findings.js';
import { engineFinding } from '../engines/findings.js';
import { estimatorFinding } from '../estimators/findings.js';
import { experimentFinding } from '../experiment/findings.js';
import { exportFinding } from '../export/findings.js';
import { featureFinding } from '../features/findings.js';
import { forecastFinding } from '../forecasting/findings.js';
import { initFinding } from '../init/findings.js';
import { metricFinding } from '../metrics/findings.js';
import { predictFinding } from '../model/findings.js';
import { prepFinding } from '../prep/findings.js';
import { runFinding } from '../runs/findings.js';
import { samplingFinding } from '../sampling/findings.js';
import { promotionFinding, serveFinding } from '../serve/findings.js';
import { clusterFinding } from '../tasks/clustering/findings.js';
import { queryFinding } from '../tasks/query/findings.js';
import { supervisedFinding } from '../tasks/supervised/findings.js';
import { libraryFinding } from './findings.js';
import { judgingFinding } from './judging/findings.js';

/** A check declares its codes itself. Every other part of the source has a file of them. */
const DECLARATIONS: readonly Pick<FindingMaker, 'kinds'>[] = [
  clusterFinding,
  commonFinding,
  dataFinding,
  engineFinding,
  estimatorFinding,
  experimentFinding,
  exportFinding,
  fairnessFinding,
  featureFinding,
  forecastFinding,
  initFinding,
  judgingFinding,
  leakageFinding,
  libraryFinding,
  metricFinding,
  predictFinding,
  prepFinding,
  promotionFinding,
  queryFinding,
  runFinding,
  samplingFinding,
  serveFinding,
  stageFinding,
  storeFinding,
  supervisedFinding,
  uncodedFinding,
];

export const builtInCodes: FindingKinds = Object.assign(
  {},
  ...DECLARATIONS.map(({ kinds }) => kinds),
  ...builtInChecks.map(({ findings }) => findings),
);

const MAX_TYPING_ERRORS = 2;
/** What other tools call a severity. Each would otherwise pass for the family of a plug-in's codes. */
const SEVERITIES_ELSEWHERE = /^(all|any|critical|errors?|fatal|high|medium|low|severe|warn)$/i;

const codesWith = (plugins: readonly object[]): string[] =>
  [builtInCodes, ...plugins.map((plugin) => (plugin as { findings?: object }).findings ?? {})].flatMap(Object.keys);

/** Undefined where the name may stand. A plug-in can raise a code that it never declared, so with one, most names may. */
function hintFor(name: string, known: readonly string[], plugins: readonly object[]): string | undefined {
  if (known.includes(name)) return undefined;
  const nearest = nearestOf(name, known);
  if (nearest && nearest.gap <= Math.min(MAX_TYPING_ERRORS, name.length / 4))
    return `Did you mean "${nearest.choice}"?`;
  if (SEVERITIES_ELSEWHERE.test(name)) return `The severities are ${SEVERITIES.join(', ')}.`;
  if (plugins.length > 0 && (isCode(name) || isCode(`${name}.name`))) return undefined;
  const family = known.filter((code) => code.startsWith(`${familyOf(name)}.`));
  const choices = family.length
    ? `Choose from: ${family.join(', ')}.`
    : 'The manual lists the codes in docs/findings.md.';
  return `${choices} If a plug-in raises it, give that plug-in too.`;
}

/** A gate on a mistyped name could never fail. */
export function refuseUnknownFailOn(
  names: readonly string[],
  plugins: readonly object[],
  found: readonly Finding[],
): void {
  const codes = [...codesWith(plugins), ...found.map(({ code }) => code)];
  const known = [...new Set([...SEVERITIES, ...codes.map(familyOf), ...codes])];
  for (const name of names.length ? names : ['']) {
    const hint = hintFor(name, known, plugins);
    if (hint === undefined) continue;
    const message = `--fail-on takes a code, a family of codes or a severity, and "${name}" is none of them.`;
    throw new AssayError('INVALID_ARGUMENT', message, { hint });
  }
}

export function refuseUnknownAccept(accept: readonly Acceptance[], plugins: readonly object[]): void {
  for (const [at, { code }] of accept.entries()) {
    // A family or a severity is no code, whatever the plug-ins.
    const hint = hintFor(code, codesWith(plugins), isCode(code) ? plugins : []);
    if (hint === undefined) continue;
    throw new AssayError('INVALID_EXPERIMENT', `"${code}" is not the code of a finding.`, {
      path: ['accept', at],
      hint,
    });
  }
}
