// The functions of kernels/tree-*.ts, which are documented there. Arrays are passed as byte addresses.

export interface BinsKernel {
  findExtent(values: number, count: number, to: number): void;
  sortPresent(values: number, count: number, spare: number, tallies: number): number;
  tabulateSteps(edges: number, edgeCount: number, table: number): void;
  binValues(values: number, count: number, edges: number, edgeCount: number, table: number, bins: number): void;
  transpose(byColumn: number, rowCount: number, featureCount: number, byRow: number): void;
  appendDigit(column: number, rowCount: number, base: number, joint: number, stride: number): void;
}

type Rows = [first: number, end: number, bins: number, stride: number];
type Histograms = [features: number, featuresEnd: number, histograms: number];

export interface RowsKernel {
  fillSums(...args: [...Rows, pairs: number, ...Histograms]): void;
  fillClasses(...args: [...Rows, pairs: number, binBytes: number, ...Histograms]): void;
  addMargin(joint: number, jointEnd: number, bins: number, run: number, histogram: number): void;
  clear(address: number, bytes: number): void;
  subtract(parent: number, child: number, bytes: number): void;
  partition(...args: [...Rows, goesLeft: number, spare: number]): number;
  partitionWithPairs(...args: [...Rows, goesLeft: number, spare: number, pairs: number]): number;
  gather(first: number, end: number, items: number, itemBytes: number, target: number): void;
  bootstrap(rowCount: number, draws: number, seed: number, times: number): void;
  addToRows(first: number, end: number, scores: number, value: number): void;
  sumOfRows(first: number, end: number, values: number, start: number): number;
  chooseRows(
    from: number,
    to: number,
    heldOut: number,
    share: number,
    seed: number,
    chosen: number,
    others: number,
  ): number;
}

export interface FillKernel {
  fillAll(
    ...args: [
      ...Rows,
      pairs: number,
      offsets: number,
      count: number,
      histograms: number,
      block: number,
      blockRows: number,
    ]
  ): void;
  merge(total: number, part: number, bytes: number): void;
}

export type Scales = [countBits: number, ofWeights: number, ofSums: number];
/** The rows `from` up to `to`, and the addresses of the arrays for all rows. */
export type GradientRange = [from: number, to: number, targets: number, weights: number, scores: number, pairs: number];

export interface GradientKernel {
  setScales(...scales: Scales): void;
  drawnPairs(
    first: number,
    end: number,
    times: number,
    targets: number,
    weights: number,
    byClass: boolean,
    pairs: number,
  ): void;
  squaredPairs(...range: GradientRange): void;
  absolutePairs(...range: GradientRange): void;
  quantilePairs(...args: [...GradientRange, share: number]): void;
  tweediePairs(...args: [...GradientRange, power: number, cap: number]): void;
  logisticPairs(...range: GradientRange): void;
  classPairs(...args: [...GradientRange, ofClass: number, damping: number]): void;
  quantisePairs(from: number, to: number, pairs: number): void;
  softmax(from: number, to: number, scores: number, rowCount: number, classCount: number, out: number): void;
  recountRun(from: number, to: number, counts: number, pairs: number): void;
  recountListed(first: number, end: number, counts: number, byClass: boolean, pairs: number): void;
  chanceGain(first: number, end: number, pairs: number, inOrder: boolean, areRepeats: boolean): number;
}

export interface SplitKernel {
  setScales(...scales: Scales): void;
  setRules(minRows: number, minWeight: number, ridge: number, scratch: number): void;
  setObservation(count: number): void;
  setLimits(direction: number, low: number, high: number): void;
  setRandomness(seed: number, maxCuts: number, noise: number): void;
  scanSums(histogram: number, bins: number, feature: number, chance: number, record: number): void;
  scanClasses(
    histogram: number,
    bins: number,
    feature: number,
    isCategorical: boolean,
    record: number,
    classCount: number,
    entropy: boolean,
  ): void;
}

export interface SweepKernel {
  addTrees(trees: number, treesEnd: number, places: number): void;
}

export interface WalkKernel {
  addTrees(trees: number, treesEnd: number, rowCount: number, positions: number, scoreBytes: number): void;
}
