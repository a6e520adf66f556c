import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

/** False in the browser's build, which has one thread and shares no memory. */
export const HAS_THREADS: boolean = true;

/** The files that give a container's CPU time and its period, under cgroups 2 and 1. */
const QUOTA_FILES = [['cpu.max'], ['cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us']];

/** The cores that this process can keep busy. Node 20 ignores a container's quota, and later ones a quota under one core. */
export function usableCores(cgroups = '/sys/fs/cgroup', cores = availableParallelism()): number {
  for (const files of QUOTA_FILES) {
    try {
      const [quota, period] = files
        .flatMap((file) => readFileSync(`${cgroups}/${file}`, 'utf8').trim().split(' '))
        .map(Number);
      if (quota > 0 && period > 0) return Math.min(cores, Math.ceil(quota / period));
    } catch {
      // Not Linux, or the other version of cgroups.
    }
  }
  return cores;
}

/** ASSAY_MEMORY_LIMIT, which the SQL engine has already accepted as a size such as `2GB` or `512MiB`. */
function statedLimit(): number {
  const [, amount, unit, binary] =
    process.env.ASSAY_MEMORY_LIMIT?.toLowerCase().match(/^\s*([\d.]+)\s*([kmgt])(i?)/) ?? [];
  return Number(amount) * (binary ? 1024 : 1000) ** ('kmgt'.indexOf(unit) + 1);
}

/** The machine's memory, a container's limit, or the stated limit, whichever is least. */
export const usableMemory = (): number =>
  Math.min(...[totalmem(), process.constrainedMemory(), statedLimit()].filter((bytes) => bytes > 0));
