// The layout of the best split so far, in bytes. `SplitRecord` in src/estimators/trees/split-search.ts reads it.

export const RANK = 0; // f64: the gain, minus the gain expected by chance in a split of categories
export const GAIN = 8;
export const LEFT_WEIGHT = 16;
export const RIGHT_WEIGHT = 24;
export const LEFT_SUM = 32;
export const RIGHT_SUM = 40;
export const FEATURE = 48; // i32
export const LAST_LEFT_BIN = 52;
export const LEFT_ROWS = 56;
export const RIGHT_ROWS = 60;
export const GOES_LEFT = 64; // u8 for each bin
