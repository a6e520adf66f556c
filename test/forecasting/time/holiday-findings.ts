import { expect } from 'vitest';

const finding = (code, facts) => expect.objectContaining({ code, message: expect.stringMatching(facts) });
export const missing = (facts) => finding('forecast.missing-holidays', facts);
export const unreliable = (facts) => finding('forecast.unreliable-holidays', facts);
