// An experiment that is written in code may hold plug-ins themselves, where a YAML file can only name them.
import { checkedMetric } from '../core/stage/custom-metric.js';
import type { Plugin } from '../core/stage/stage.js';
import { type Config, isConfig } from './overrides.js';

/** Takes the plug-in objects out of `plugins` and `metric`, so that the keys that remain are plain data. */
export function takeInlinePlugins(written: Config): { config: Config; plugins: Plugin[] } {
  const config = { ...written };
  const listed: unknown[] = [written.plugins ?? []].flat();
  const plugins = listed.filter(isConfig);
  if (plugins.length > 0) config.plugins = listed.filter((entry) => !isConfig(entry));
  const { metric } = written;
  if (typeof metric === 'function' || (isConfig(metric) && (metric.kind === 'metric' || 'compute' in metric))) {
    // One that was made with `defineMetric` stays the same object, as `plugins` may list it too.
    const own = isConfig(metric) && metric.kind === 'metric' ? metric : { ...checkedMetric(metric) };
    plugins.push(own);
    config.metric = own.name;
  }
  return { config, plugins: plugins as unknown as Plugin[] };
}
