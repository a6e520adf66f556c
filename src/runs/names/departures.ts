// Finds how each run departs from what is usual among the runs beside it.
import type { RunTraits, Trait } from './traits.js';

export interface Departure {
  key: string;
  words: string;
  /** The votes of the runs that depart in the same way. The rarest departures say most about a run. */
  votes: number;
  isMinor?: boolean;
}

export interface Voter extends RunTraits {
  /** Its say in what is usual. */
  vote: number;
}

/** One value of a trait, and the runs that have it. */
interface Version {
  trait: Trait;
  votes: number;
  /** False if any run has this value without the user's having written it. */
  isWritten: boolean;
  words: string;
}

interface Tally {
  versions: Map<string, Version>;
  /** The votes of the runs that have the trait. */
  present: number;
  /** Undefined where it is usual to lack the trait, or no value is usual. */
  usual?: Version;
}

/** Votes are fractions, whose sums are not exact. */
const TIE = 1e-6;

/** A tie goes to lacking the trait, then to a default, then to the earliest run. Written values that tie are all named. */
function usualOf(versions: readonly Version[], lacking: number): Version | undefined {
  const most = versions.reduce((max, { votes }) => Math.max(max, votes), 0);
  if (most < lacking + TIE) return undefined;
  const tied = versions.filter(({ votes }) => votes > most - TIE);
  return tied.length === 1 ? tied[0] : tied.find(({ isWritten }) => !isWritten);
}

/** Gives each value words of its own. Of those that would read alike, the usual or earliest one keeps the plain words. */
function tellApart({ versions, usual }: Tally): void {
  const firstWith = new Map(usual ? [[usual.words, usual]] : []);
  const counts = new Map<string, number>();
  for (const version of versions.values()) {
    const { words, trait } = version;
    counts.set(words, (counts.get(words) ?? 0) + 1);
    const first = firstWith.get(words) ?? version;
    if (first !== version) {
      const own = trait.against?.(first.trait);
      version.words = own && !firstWith.has(own) ? own : `${words} v${counts.get(words)}`;
    }
    firstWith.set(version.words, version);
  }
}

/** `runs` starts with the earliest. The time taken is linear in the number of their traits. */
export function departuresOf(runs: readonly Voter[]): Departure[][] {
  const tallies = new Map<string, Tally>();
  const ownerVotes = new Map<string, number>();
  for (const { traits, owners, vote } of runs) {
    for (const owner of owners) ownerVotes.set(owner, (ownerVotes.get(owner) ?? 0) + vote);
    for (const [key, trait] of traits) {
      const tally: Tally = tallies.get(key) ?? { versions: new Map(), present: 0 };
      const version = tally.versions.get(trait.value) ?? { trait, votes: 0, isWritten: true, words: trait.words };
      tallies.set(key, tally);
      tally.versions.set(trait.value, version);
      tally.present += vote;
      // The values that a grid tries are not the usual ones.
      if (trait.isAxis) continue;
      version.votes += vote;
      version.isWritten &&= Boolean(trait.isWritten);
    }
  }
  const expected = new Map<string, Departure[]>();
  for (const [key, tally] of tallies) {
    const versions = [...tally.versions.values()];
    const { owner } = versions[0].trait;
    const lackers = (ownerVotes.get(owner) ?? 0) - tally.present;
    tally.usual = usualOf(versions, lackers);
    tellApart(tally);
    if (!tally.usual) continue;
    const { lacking: words, isMinor } = tally.usual.trait;
    if (!expected.has(owner)) expected.set(owner, []);
    expected.get(owner)?.push({ key, words, votes: lackers, isMinor });
  }
  return runs.map(({ traits, owners }) => {
    const departures: Departure[] = [];
    for (const [key, { value, isAxis, isMinor }] of traits) {
      const { versions, usual } = tallies.get(key) as Tally;
      const version = versions.get(value) as Version;
      if (isAxis || version !== usual) departures.push({ key, words: version.words, votes: version.votes, isMinor });
    }
    const lacked = [...owners].flatMap((owner) => expected.get(owner) ?? []).filter(({ key }) => !traits.has(key));
    return [...departures, ...lacked];
  });
}
