import type { Content, Tile } from './html.js';

/** What one kind of task adds to the page that all runs share. */
export interface TaskReport {
  /** Plain sentences for the opening. */
  findings: string[];
  /** Headline figures that are not metrics. */
  tiles?: Tile[];
  sections: Content;
}
