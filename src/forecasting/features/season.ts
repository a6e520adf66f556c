import { z } from 'zod';
import { defineForecastFeature } from '../stage.js';

export const season = defineForecastFeature({
  type: 'season',
  summary: 'Describes a season of any length by Fourier terms: a sine and a cosine for each harmonic.',
  options: z.strictObject({
    length: z
      .number()
      .min(2)
      .describe('The length of the season in steps, such as 12 for months, 52.18 for weeks or 365.25 for days.'),
    waves: z
      .int()
      .min(1)
      .max(50)
      .default(3)
      .describe('The number of harmonics. Raise it for a season with sharp peaks.'),
  }),
  columns: ({ length, waves }) => harmonics(length, waves).map(({ name }) => name),
  values: ({ step }, { length, waves }) => harmonics(length, waves).map(({ at }) => at(step)),
});

/** Leaves out harmonics whose period is under two steps, because the data cannot show them. */
function harmonics(length: number, waves: number): { name: string; at(step: number): number }[] {
  return Array.from({ length: Math.min(waves, Math.floor(length / 2)) }, (_, i) => i + 1).flatMap((wave) =>
    (2 * wave === length ? [Math.cos] : [Math.sin, Math.cos]).map((shape) => ({
      name: `${shape.name}_${wave}_of_${length}`,
      at: (step: number) => shape((2 * Math.PI * wave * (step % length)) / length),
    })),
  );
}
