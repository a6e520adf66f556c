// JavaScript lets each engine round these functions in its own way, and one bit can break a tie between two scores. The
// browser's build uses these in place of those of `Math`, because they round as Node 20 does. stdlib's cos and pow do not.
import stdlibExp from '@stdlib/math-base-special-exp';

export { default as expm1 } from '@stdlib/math-base-special-expm1';
export { default as log } from '@stdlib/math-base-special-ln';
export { default as log1p } from '@stdlib/math-base-special-log1p';

/** stdlib differs from Node at 1, and where the result is the least number above zero. */
export const exp = (x) => (x === 1 || x < -744 ? Math.exp(x) : stdlibExp(x));
