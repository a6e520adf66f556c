/** A forecast, or a model of one, is refused before its stages are looked up. */
export const forecastStages: never[] = [];
