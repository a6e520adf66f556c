export const HAS_THREADS: boolean = false;

export const usableCores = (): number => 1;
