// The findings that an experiment has looked into and accepts.
import type { Finding } from './findings.js';

export interface Acceptance {
  code: string;
  /** Left out: the finding is accepted whatever its columns. */
  columns?: string[];
  reason?: string;
}

/** A finding about several columns is accepted only if every one of them is, though perhaps by different entries. */
function acceptancesOf({ code, columns }: Finding, accept: readonly Acceptance[]): Acceptance[] {
  const entries = accept.filter((entry) => entry.code === code);
  const byColumn = columns.flatMap((column) => entries.find((entry) => entry.columns?.includes(column)) ?? []);
  if (columns.length > 0 && byColumn.length === columns.length) return byColumn;
  return entries.filter((entry) => !entry.columns).slice(0, 1);
}

/** An accepted finding stays in the list, as `info` and with its reason. */
export function withAccepted(findings: readonly Finding[], accept: readonly Acceptance[] = []): Finding[] {
  return findings.map((finding) => {
    const entries = acceptancesOf(finding, accept);
    if (entries.length === 0) return finding;
    const reason = [...new Set(entries.flatMap((entry) => entry.reason ?? []))].join(' ');
    return { ...finding, severity: 'info', accepted: true, ...(reason && { reason }) };
  });
}
