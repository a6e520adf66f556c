/** Compiles only if a module's browser sibling has all of its exports, with types that fit. */
export type Replaces<Original, Sibling extends Original> = Sibling;
