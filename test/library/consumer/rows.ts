// The data that the other files of this program use.
export interface Loan {
  id: number;
  amount: number;
  income: number | null;
  region: 'north' | 'south';
  note?: string;
  opened: Date;
  late: boolean;
}
export declare const loans: Loan[];
export declare const applicants: Omit<Loan, 'late'>[];

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`, so `any` does not pass. */
export declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...differs: Same<Actual, Expected> extends true ? [] : [actual: Actual]): void;
};
