import type { Xml } from './xml.js';

/** The part of a file that differs between a scorecard and another linear model. */
export interface ModelElement {
  /** Its content is what follows `LocalTransformations`. */
  element: Xml;
  /** The step that gives the linear score: for a classifier, the log-odds or the margin. */
  score: string;
  /** What to call the element's own result. */
  target: string;
  /** The prediction columns that PMML has a feature for: the step of each, by its name. */
  results: ReadonlyMap<string, string>;
}
