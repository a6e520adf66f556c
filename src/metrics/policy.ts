// What an experiment says about decisions, as far as its metrics depend on it.

/** The cost of each kind of mistake: a number, or the name of a column. */
export interface MistakeCosts<Cost = number | string> {
  falsePositive: Cost;
  falseNegative: Cost;
}

export interface Policy {
  costs?: MistakeCosts;
  /** The top of the list: a number of rows, or below 1 a share of them. */
  top?: number;
}

/** One thing for each part that a column of money can play: the two costs, and `evaluate.amount`. */
export type Money<Value = Float64Array> = Partial<Record<keyof MistakeCosts | 'amount', Value>>;

export const COST_KINDS = ['falsePositive', 'falseNegative'] as const;

/** An experiment's settings, or those that a run stored. */
type Keys = Partial<Record<'threshold' | 'evaluate', unknown>>;

export function policyOf({ threshold, evaluate }: Keys): Policy {
  const { cost, top }: { cost?: MistakeCosts; top?: number } = Object(threshold);
  return { costs: cost, top: Object(evaluate).top ?? top };
}

export const areConstant = (costs: MistakeCosts | undefined): costs is MistakeCosts<number> =>
  costs !== undefined && COST_KINDS.every((kind) => typeof costs[kind] === 'number');

/** The costs of mistakes, where they are the same for every row. */
export function constantCostsOf(keys: Keys): MistakeCosts<number> | undefined {
  const { costs } = policyOf(keys);
  return areConstant(costs) ? costs : undefined;
}

/** The probability at which both decisions are expected to cost the same. */
export const breakEven = ({ falsePositive, falseNegative }: MistakeCosts<number>): number =>
  falsePositive / (falsePositive + falseNegative);

/** The costs of mistakes, where at least one of them is a column. */
export function costsByRowOf(keys: Keys): MistakeCosts | undefined {
  const { costs } = policyOf(keys);
  return areConstant(costs) ? undefined : costs;
}

/** Undefined if no part is left. */
export function mapMoney<From, To>(
  money: Money<From> | undefined,
  change: (value: From, part: keyof Money) => To | undefined,
): Money<To> | undefined {
  const entries = Object.entries(money ?? {})
    .map(([part, value]) => [part, value === undefined ? undefined : change(value, part as keyof Money)])
    .filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The names of the columns among these costs and this amount. */
export const moneyNames = (costs?: MistakeCosts, amount?: string): Money<string> | undefined =>
  mapMoney({ ...costs, amount }, (value) => (typeof value === 'string' ? value : undefined));

export const moneyNamesOf = (keys: Keys): Money<string> | undefined =>
  moneyNames(policyOf(keys).costs, Object(keys.evaluate).amount);

/** Each row's two costs. Undefined if there are no costs, or if the rows lack one of their columns. */
export function costsOfRows(
  { truth, money }: { truth: Float64Array; money?: Money },
  costs: MistakeCosts | undefined,
): MistakeCosts<Float64Array> | undefined {
  const [falsePositive, falseNegative] = COST_KINDS.map((kind) => {
    const cost = costs?.[kind];
    return typeof cost === 'number' ? new Float64Array(truth.length).fill(cost) : costs && money?.[kind];
  });
  return falsePositive && falseNegative && { falsePositive, falseNegative };
}
