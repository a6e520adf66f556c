import { filesAt } from '../../connectors/index.js';

/** The content of a file in HDFS or S3. Undefined if the store says that there is no such file. */
export const remoteBytes = async (url: string, maxBytes: number): Promise<Buffer | undefined> =>
  (await filesAt(url)).load(url, maxBytes);
