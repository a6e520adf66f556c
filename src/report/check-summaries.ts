// What the sections of checks say in the terminal. It knows no check by name.
import type { SectionTable } from '../core/stage/section.js';
import type { CheckSections } from '../runs/store/details.js';
import { plainText, renderTable } from './terminal.js';

function linesOf(part: string | SectionTable): string[] {
  if (typeof part === 'string') return [plainText(part)];
  return [...(part.title ? [plainText(part.title)] : []), renderTable(part.columns, part.rows)];
}

/** One block of text for each section that has a `summary`. */
export const checkSummaries = (checks: readonly CheckSections[] = []): string[] =>
  checks
    .flatMap(({ sections }) => sections)
    .map(({ summary = [] }) => summary.flatMap(linesOf).join('\n'))
    .filter(Boolean);
