// The charts of the comparison page, for the tasks that have any. They are listed apart from the descriptors, because
// `assay compare` needs nothing else of a task, and loading the descriptors would slow its start.
import type { Overlays } from '../report/task-view.js';
import { overlaidCurves } from './classification/curves.js';
import { overlaidForecasts } from './forecast/overlay.js';

export const OVERLAYS: Overlays = {
  classification: { draw: overlaidCurves },
  forecast: { draw: overlaidForecasts },
};
