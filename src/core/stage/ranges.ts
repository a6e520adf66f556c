/** The numbers that `tune` searches for one option. Whole-number bounds give whole numbers. */
export interface TuningRange {
  min: number;
  max: number;
  /** Searches evenly on a logarithmic scale. */
  log?: boolean;
  /**
   * Multiplies both bounds, for an option that has units. `labelSpread` is the standard deviation of the label.
   * `rowWeight` is the mean weight where weights are amounts, such as money, and otherwise 1.
   */
  times?: 'labelSpread' | 'rowWeight';
}

/** A range or a list of values, by the name of the option. Null in a list leaves the option out. */
export type TuningRanges = Readonly<Record<string, TuningRange | readonly unknown[] | undefined>>;
