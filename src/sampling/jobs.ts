import { eachBlock, type Steps, stepwise } from '../numeric/steps.js';
import { loadKernel } from '../numeric/wasm.js';

export const TILE = 16;

/** Byte offsets of points in tiles, and of the label of each place in them. */
export interface Tiled {
  tiles: number;
  labels: number;
}

/** Points grouped into cells, in shared memory. Each cell starts a new tile. */
export interface CellIndex {
  memory: WebAssembly.Memory;
  width: number;
  numeric: number;
  /** The byte offset of the points, one after another. */
  queries: number;
  points: Tiled;
  centres: Tiled;
  /** The first tile of each cell, then the end of the last. */
  firstTiles: Int32Array;
}

export interface NeighbourSearch {
  index: CellIndex;
  rows: Int32Array;
  /** How many of the nearest cells to find. */
  probes: number;
  k: number;
  /** How many points a row is compared with. */
  candidates: number;
  /** The byte offset of this search's own 8 × (k + probes) bytes. */
  scratch: number;
}

type Scan = (...offsetsAndSizes: number[]) => void;

/** Keeps the nearest few of the points that it is offered. */
class Shortlist {
  readonly ids: Int32Array;
  private readonly distances: Float32Array;
  private readonly scan: Scan;

  constructor(
    private readonly index: CellIndex,
    private readonly source: Tiled,
    size: number,
    at: number,
  ) {
    this.distances = new Float32Array(index.memory.buffer, at, size);
    this.ids = new Int32Array(index.memory.buffer, at + 4 * size, size);
    this.scan = loadKernel<{ scan: Scan }>('neighbours', index.memory).scan;
  }

  clear(row: number): void {
    this.distances.fill(Number.POSITIVE_INFINITY);
    this.ids.fill(row);
  }

  offer(row: number, fromTile: number, toTile: number, skip: number): void {
    const { index, source, distances, ids } = this;
    const { numeric, width } = index;
    const query = index.queries + row * width * 4;
    this.scan(
      source.tiles,
      source.labels,
      fromTile,
      toTile,
      numeric,
      width,
      query,
      skip,
      ids.length,
      distances.byteOffset,
      ids.byteOffset,
    );
  }
}

function cellFinder({ index, probes, k, scratch }: NeighbourSearch): (row: number) => Int32Array {
  const cells = new Shortlist(index, index.centres, probes, scratch + 8 * k);
  const tileCount = Math.ceil((index.firstTiles.length - 1) / TILE);
  return (row) => {
    cells.clear(0);
    cells.offer(row, 0, tileCount, -1);
    return cells.ids;
  };
}

export function nearestCells(search: NeighbourSearch): Int32Array {
  const cellsNear = cellFinder(search);
  return search.rows.map((row) => cellsNear(row)[0]);
}

/**
 * Finds each row's k nearest neighbours. It searches cells from the nearest outward, until it has compared `candidates`
 * points.
 */
export const nearestRows = stepwise(function* (search: NeighbourSearch): Steps<Int32Array> {
  const { index, rows, k } = search;
  const { firstTiles } = index;
  const cellsNear = cellFinder(search);
  const best = new Shortlist(index, index.points, k, search.scratch);
  const found = new Int32Array(rows.length * k);
  yield* eachBlock(rows.length, 1, (position) => {
    const row = rows[position];
    let tilesLeft = Math.ceil(search.candidates / TILE);
    best.clear(row);
    for (const cell of cellsNear(row)) {
      const tiles = Math.min(tilesLeft, firstTiles[cell + 1] - firstTiles[cell]);
      best.offer(row, firstTiles[cell], firstTiles[cell] + tiles, row);
      tilesLeft -= tiles;
      if (tilesLeft === 0) break;
    }
    found.set(best.ids, position * k);
  });
  return found;
});
