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
  /** Set when the file may be plain enough for DuckDB. `headed`: the rows follow one plain line of names. */
  plain?: PlainText & { headed: boolean };
  /** What the file itself says of its columns. */
  declared?: { types: SourceOptions['types']; dateFormat: Record<string, string> };
  /** For a format that tells strings from numbers. */
  holdsOnlyStrings?(column: string): boolean;
  records(): AsyncIterable<TextRecord[]> | Iterable<TextRecord[]>;
  detected: Record<string, string | number | boolean>;
}
