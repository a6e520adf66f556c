// Turns feature values into bins of one byte.

/** Steps past `step` more edges if the last of them is below the value. */
function advance(edge: usize, step: usize, value: f64): usize {
  return edge + <usize>(load<f64>(edge + (step - 1) * 8) < value) * step * 8;
}

/** A value's bin is the number of edges below it. There are 255 ascending edges, padded with infinity. */
export function binValues(values: usize, count: usize, edges: usize, blankBin: usize, bins: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<f64>(values + i * 8);
    let edge = advance(advance(edges, 128, value), 64, value);
    edge = advance(advance(advance(edge, 32, value), 16, value), 8, value);
    edge = advance(advance(advance(edge, 4, value), 2, value), 1, value);
    store<u8>(bins + i, select<usize>(blankBin, (edge - edges) / 8, Number.isNaN(value)));
  }
}

/** Copies bins held column after column to bins held row after row. */
export function transpose(byColumn: usize, rowCount: usize, featureCount: usize, byRow: usize): void {
  for (let first: usize = 0; first < rowCount; first += 256) {
    const end = min(first + 256, rowCount);
    for (let feature: usize = 0; feature < featureCount; feature++) {
      const column = byColumn + feature * rowCount;
      for (let row = first; row < end; row++) store<u8>(byRow + row * featureCount + feature, load<u8>(column + row));
    }
  }
}
