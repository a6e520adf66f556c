import { type Parallelism, runJobs } from '../numeric/parallel.js';
import { type Random, shuffle } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';
import { sharedMemory } from '../numeric/wasm.js';
import { type CellIndex, type NeighbourSearch, nearestCells, nearestRows, TILE, type Tiled } from './jobs.js';
import type { SamplingPoints } from './points.js';
import { groupBy, joined } from './row-lists.js';

const CELL_ROWS = 256;
const LLOYD_ROUNDS = 2;
const JOBS = 16;
/** With fewer comparisons than this, the work is done before a thread could start. */
const WORTH_THREADS = 30_000_000;

/**
 * Finds the k nearest other points of each point, nearest first, as one flat list. It is exact for up to `candidates`
 * points. With more, a rough k-means groups the points into cells, and each point is compared with `candidates` points
 * from the nearest cells.
 */
export async function findNeighbours(
  points: SamplingPoints,
  { k, candidates }: { k: number; candidates: number },
  random: Random,
  parallelism: Parallelism,
): Promise<Int32Array> {
  const { count } = points;
  const cellCount = count <= candidates ? 1 : Math.ceil(count / Math.max(CELL_ROWS, Math.sqrt(count)));
  const probes = Math.min(cellCount, Math.ceil((1.25 * candidates * cellCount) / count) + 1);
  const { index, scratchOf } = allocate(points, cellCount, 8 * (k + probes));
  const searches = (rows: Int32Array, probes: number): NeighbourSearch[] =>
    Array.from({ length: JOBS }, (_, job) => ({
      index,
      rows: rows.slice(Math.floor((job * count) / JOBS), Math.floor(((job + 1) * count) / JOBS)),
      probes,
      k,
      candidates,
      scratch: scratchOf(job),
    }));
  const threads = count * Math.min(count, candidates) < WORTH_THREADS ? 1 : parallelism.threads;
  const workers = { threads, signal: parallelism.signal };

  // Shuffled, so that a file's order decides neither the first centres nor ties.
  const order = shuffle(indexes(count), random);
  let cells: Int32Array[] = Array.from({ length: cellCount }, (_, cell) => order.subarray(cell, cell + 1));
  for (let round = 0; round <= LLOYD_ROUNDS && cellCount > 1; round++) {
    writeTiles(index, index.centres, centresOf(points, cells, order), [indexes(cellCount)]);
    const nearest = await runJobs('nearestCells', nearestCells, searches(order, 1), workers);
    cells = groupBy(order, joined(nearest), cellCount);
  }
  if (cellCount === 1) cells = [order];
  index.firstTiles = writeTiles(index, index.points, points.coordinates, cells);

  // Rows of one cell search much the same cells, which then stay in the processor's cache.
  const rows = joined(cells);
  const found = joined(await runJobs('nearestRows', nearestRows, searches(rows, probes), workers));
  const neighbours = new Int32Array(count * k);
  for (let i = 0; i < found.length; i++) neighbours[rows[Math.floor(i / k)] * k + (i % k)] = found[i];
  return neighbours;
}

function allocate(
  { coordinates, count, width, numeric }: SamplingPoints,
  cellCount: number,
  scratchBytes: number,
): { index: CellIndex; scratchOf: (job: number) => number } {
  const [places, centrePlaces] = [count + cellCount * TILE, cellCount + TILE];
  // The padding keeps threads from sharing a cache line.
  const spacing = scratchBytes + 128;
  const { memory, at } = sharedMemory({
    queries: coordinates.byteLength,
    tiles: places * width * 4,
    labels: places * 4,
    centreTiles: centrePlaces * width * 4,
    centreLabels: centrePlaces * 4,
    scratch: JOBS * spacing,
  });
  new Float32Array(memory.buffer, at.queries).set(coordinates);
  const points = { tiles: at.tiles, labels: at.labels };
  const centres = { tiles: at.centreTiles, labels: at.centreLabels };
  const firstTiles = new Int32Array(cellCount + 1);
  return {
    index: { memory, width, numeric, queries: at.queries, points, centres, firstTiles },
    scratchOf: (job) => at.scratch + job * spacing,
  };
}

/** Returns the first tile of each cell, then the end of the last. */
function writeTiles(
  { memory, width }: CellIndex,
  target: Tiled,
  coordinates: Float32Array,
  cells: Int32Array[],
): Int32Array {
  const tiles = new Float32Array(memory.buffer, target.tiles);
  const labels = new Int32Array(memory.buffer, target.labels);
  const firstTiles = new Int32Array(cells.length + 1);
  cells.forEach((rows, cell) => {
    firstTiles[cell + 1] = firstTiles[cell] + Math.ceil(rows.length / TILE);
    const first = firstTiles[cell] * TILE;
    labels.fill(-1, first, firstTiles[cell + 1] * TILE).set(rows, first);
    for (let i = 0; i < rows.length; i++) {
      const at = (first + i - (i % TILE)) * width + (i % TILE);
      for (let j = 0; j < width; j++) tiles[at + j * TILE] = coordinates[rows[i] * width + j];
    }
  });
  return firstTiles;
}

/** Means of the numbers, and the categories of a majority vote. An empty cell starts again from a row. */
function centresOf(
  { coordinates, width, numeric }: SamplingPoints,
  cells: Int32Array[],
  spare: Int32Array,
): Float32Array {
  const centres = new Float32Array(cells.length * width);
  cells.forEach((members, cell) => {
    const rows = members.length > 0 ? members : spare.subarray(cell, cell + 1);
    const centre = centres.subarray(cell * width, (cell + 1) * width);
    const leads = new Int32Array(width);
    for (const row of rows) {
      for (let j = 0; j < numeric; j++) centre[j] += coordinates[row * width + j] / rows.length;
      for (let j = numeric; j < width; j++) {
        if (leads[j] === 0) centre[j] = coordinates[row * width + j];
        leads[j] += centre[j] === coordinates[row * width + j] ? 1 : -1;
      }
    }
  });
  return centres;
}
