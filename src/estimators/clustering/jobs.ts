import { loadKernel } from '../../numeric/wasm.js';

/** The arguments of one call of the kernel's `assign`. */
export type Block = number[];

/** See kernels/kmeans.ts. */
export interface KMeansKernel {
  assign(...block: Block): number;
  shorten(...offsetsAndSizes: number[]): number;
}

export function assignBlocks({ memory, blocks }: { memory: WebAssembly.Memory; blocks: Block[] }): number[] {
  const kernel = loadKernel<KMeansKernel>('kmeans', memory);
  return blocks.map((block) => kernel.assign(...block));
}
