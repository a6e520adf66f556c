// What the report of a final test says of the model's training, so that it can be read alone.
import type { Finding } from '../../core/findings.js';
import type { SectionTable } from '../../core/stage/section.js';
import { grouped } from '../../report/wording.js';
import type { StoredRun } from '../../runs/store/record.js';
import { readDetails } from '../../runs/store/run-files.js';

function dataTable({ sources, evaluation }: StoredRun): SectionTable {
  const rows = sources.map(({ name, origin, rows: count }) => [`Read ${name}: ${origin}`, grouped(count)]);
  if (evaluation?.testRows) rows.push([`Measured on ${evaluation.description}`, grouped(evaluation.testRows)]);
  return { title: 'The data of the training run', columns: ['Step', 'Rows'], rows };
}

/** A finding that the experiment accepted is only `info`, and a validator must still see it. */
function findingsTable(findings: readonly Finding[]): SectionTable[] {
  const rows = findings
    .filter(({ severity, accepted }) => severity !== 'info' || accepted)
    .map(({ code, severity, message, accepted, reason }) => [
      code,
      accepted ? `accepted: ${reason ?? 'no reason given'}` : severity,
      message,
    ]);
  return rows.length > 0
    ? [{ title: 'What the training run warned of', columns: ['Code', 'Status', 'Finding'], rows }]
    : [];
}

export async function trainingStory(
  run: StoredRun | undefined,
  findings: readonly Finding[],
): Promise<{ steps: string[]; tables: SectionTable[] }> {
  // The test does not depend on these details, so it goes on without them.
  const details = run && (await readDetails(run).catch(() => undefined));
  return {
    steps: details?.steps.map((step) => `In training: ${step}`) ?? [],
    tables: [...(run ? [dataTable(run)] : []), ...findingsTable(findings)],
  };
}
