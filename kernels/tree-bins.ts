// Turns feature values into bins of one byte.

/** Steps past `step` more edges if the last of them is below the value. */
function advance(edge: usize, step: usize, value: f64): usize {
  return edge + <usize>(load<f64>(edge + (step - 1) * 8) < value) * step * 8;
}

/**
 * A value's bin is the number of edges below it, and a blank's is `edgeCount + 1`.
 * The edges ascend, and are padded with infinity to 255.
 */
export function binValues(values: usize, count: usize, edges: usize, edgeCount: usize, bins: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<f64>(values + i * 8);
    let edge = edges;
    if (edgeCount >= 128) edge = advance(edge, 128, value);
    if (edgeCount >= 32) edge = advance(advance(edge, 64, value), 32, value);
    if (edgeCount >= 4) edge = advance(advance(advance(edge, 16, value), 8, value), 4, value);
    edge = advance(advance(edge, 2, value), 1, value);
    store<u8>(bins + i, select<usize>(edgeCount + 1, (edge - edges) / 8, Number.isNaN(value)));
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
