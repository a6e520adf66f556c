// Measures the gaps between the ticks of a timer while some work runs, and can say which functions filled the long ones.
import { openSync, readSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';

/** The main thread's CPU time, which other processes do not lengthen. Linux counts it in ticks of up to 4 ms. */
function cpuClock() {
  const [file, bytes] = [openSync('/proc/thread-self/schedstat'), Buffer.alloc(64)];
  return () => Number.parseInt(bytes.latin1Slice(0, readSync(file, bytes, 0, 64, 0)), 10) / 1e6;
}

const microseconds = () => Number(process.hrtime.bigint() / 1000n);

/** The stack of named functions at each sample of a profile, outermost first. */
function stacksOf({ nodes, samples, timeDeltas, startTime }) {
  const parents = new Map(nodes.flatMap((node) => (node.children ?? []).map((child) => [child, node])));
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const stackOf = (node) => (node ? [...stackOf(parents.get(node.id)), node.callFrame.functionName] : []);
  const isTelling = (name) =>
    !/^(|\((root|idle)\)|processTicksAndRejections|runMicrotasks|processImmediate|runNextTicks|processTimers|listOnTimeout|Module\..*|atOnce|inTurns|next|timed|atKey)$/.test(
      name,
    );
  let at = startTime;
  return samples.map((id, index) => {
    at += timeDeltas[index];
    return {
      at,
      stack: () => stackOf(byId.get(id)).filter((name, at, all) => isTelling(name) && name !== all[at - 1]),
    };
  });
}

/** The calls that take at least `least` samples, as `outer>inner{one 12, other 9}`. */
function treeOf(stacks, scale, least) {
  const groups = new Map();
  for (const [name, ...rest] of stacks) if (name) groups.set(name, [...(groups.get(name) ?? []), rest]);
  return [...groups]
    .filter(([, group]) => group.length >= least)
    .map(([name, group]) => {
      const inner = treeOf(group, scale, Math.max(least, group.length / 4));
      const own = `${name} ${Math.round(group.length * scale)}`;
      return inner.length === 0 ? own : inner.length === 1 ? `${own}>${inner}` : `${own}{${inner.join(', ')}}`;
    });
}

/** One line for each kind of hold, with its longest case and the number of cases. */
function explain(holds, profile) {
  const samples = stacksOf(profile);
  const kinds = new Map();
  for (const { held, from, to } of holds.toSorted((a, b) => b.held - a.held)) {
    const stacks = samples.filter(({ at }) => at >= from && at <= to).map(({ stack }) => stack());
    const tree = treeOf(stacks, held / stacks.length, stacks.length / 8).join(' + ');
    const kind = tree.replace(/ \d+/g, '').split(/[>{]/).slice(0, 3).join();
    kinds.set(kind, {
      line: `${held.toFixed(0)} ms: ${tree}`,
      ...kinds.get(kind),
      times: (kinds.get(kind)?.times ?? 0) + 1,
    });
  }
  return [...kinds.values()].map(({ line, times }) => `  ${times} × ${line}`);
}

export async function watchLoop(work, { cpu, explainFrom }) {
  const session = explainFrom ? new Session() : undefined;
  session?.connect();
  await session?.post('Profiler.enable');
  await session?.post('Profiler.setSamplingInterval', { interval: 2000 });
  await session?.post('Profiler.start');
  const clock = cpu ? cpuClock() : () => performance.now();
  const holds = [];
  let [last, from, longest] = [clock(), microseconds(), 0];
  const timer = setInterval(() => {
    const [now, to] = [clock(), microseconds()];
    longest = Math.max(longest, now - last);
    if (now - last >= explainFrom) holds.push({ held: now - last, from, to });
    [last, from] = [now, to];
  }, 1);
  try {
    await work();
    await sleep(5);
  } finally {
    clearInterval(timer);
  }
  return { longest, reasons: session ? explain(holds, (await session.post('Profiler.stop')).profile) : [] };
}
