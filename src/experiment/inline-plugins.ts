// An experiment that is written in code may hold plug-ins themselves, where a YAML file can only name them.
import type { Plugin } from '../core/stage/stage.js';
import { type Config, isConfig } from './overrides.js';

/** Takes the plug-in objects out of `plugins` and `metric`, so that the keys that remain are plain data. */
export function takeInlinePlugins(written: Config): { config: Config; plugins: Plugin[] } {
  const config = { ...written };
  const listed: unknown[] = [written.plugins ?? []].flat();
  const plugins = listed.filter(isConfig);
  if (plugins.length > 0) config.plugins = listed.filter((entry) => !isConfig(entry));
  if (isConfig(written.metric) && written.metric.kind === 'metric') {
    plugins.push(written.metric);
    config.metric = written.metric.name;
  }
  return { config, plugins: plugins as unknown as Plugin[] };
}
