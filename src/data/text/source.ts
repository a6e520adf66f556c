import type { SourceOptions } from '../option-schemas.js';
import type { PlainText } from './blocks.js';
import type { Layout } from './layout.js';
import type { TextRecord } from './records.js';

/** A file whose values are texts: delimited text, a sheet or JSON. */
export interface TextSource {
  /** The file's own column names, if it has them. */
  header?: string[];
  width: number;
  layout?: Layout;
  delimiter?: string;
  /**
   * Set when DuckDB may be able to read the file directly. `headed` is true if only one simple line of names is above
   * the rows.
   */
  plain?: PlainText & { headed: boolean };
  /** The types and date formats that the file declares. */
  declared?: { types: SourceOptions['types']; dateFormat: Record<string, string> };
  /** For a format that distinguishes strings from numbers. */
  holdsOnlyStrings?(column: string): boolean;
  records(): AsyncIterable<TextRecord[]> | Iterable<TextRecord[]>;
  detected: Record<string, string | number | boolean>;
}
