import type { Notes } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { clusterFinding } from './findings.js';
import type { ClusteringDetails } from './result.js';

export type Choice = NonNullable<ClusteringDetails['choice']>;
export type Candidate = Choice['candidates'][number];

/** A bend counts as an elbow when the WSSSE there is at least 5% below the line. */
const MIN_BEND = -Math.log(0.95);

/** The candidate furthest below the straight line from the first to the last, with WSSSE on a log scale. */
function elbow(candidates: readonly Candidate[]): Candidate | undefined {
  const [first, last] = [candidates[0], candidates[candidates.length - 1]];
  // The floor keeps a perfect fit finite.
  const height = ({ wssse }: Candidate): number => Math.log(Math.max(wssse, first.wssse * 1e-9));
  const slope = (height(last) - height(first)) / (last.k - first.k);
  const bends = candidates.map((candidate) => height(first) + slope * (candidate.k - first.k) - height(candidate));
  const sharpest = Math.max(...bends);
  return sharpest >= MIN_BEND ? candidates[bends.indexOf(sharpest)] : undefined;
}

/** Picks one of the fits. A fit's `k` is the number of its clusters that have rows. In a tie, the smaller k wins. */
export function chooseK(fits: readonly Candidate[], rule: 'elbow' | 'silhouette' = 'elbow'): Choice {
  const candidates = fits
    .filter((fit, index) => fits.findIndex(({ k }) => k === fit.k) === index)
    .map(({ k, wssse, silhouette }) => ({ k, wssse, silhouette }))
    .sort((a, b) => a.k - b.k);
  const bend = rule === 'elbow' ? elbow(candidates) : undefined;
  if (bend) {
    return { k: bend.k, rule: 'the elbow: log WSSSE furthest below the line from the first k to the last', candidates };
  }
  const { k } = candidates.reduce((a, b) => ((b.silhouette ?? -2) > (a.silhouette ?? -2) ? b : a));
  return { k, rule: `the best silhouette${rule === 'elbow' ? ', as the WSSSE has no elbow' : ''}`, candidates };
}

export function warnIfAtTheEnd({ k, candidates }: Choice, notes: Notes): void {
  const last = candidates[candidates.length - 1];
  if (candidates.length < 2 || k !== last.k || last.wssse === 0) return;
  raise(
    notes,
    clusterFinding(
      'cluster.largest-k',
      `The chosen k, ${k}, is the greatest that was tried, so a greater one may be better. Extend the list.`,
    ),
  );
}
