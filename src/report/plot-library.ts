// The entry point of dist/charts.cjs. Other files import only its types, and reach it through `figure`.
import { type PlotOptions, plot } from '@observablehq/plot';
import { parseHTML } from 'linkedom';

export { areaY, dot, line, rect, ruleX, ruleY, text } from '@observablehq/plot';

const { document } = parseHTML('<html></html>');

export function drawSvg(options: PlotOptions, description: string): string {
  const svg = plot({ ...options, document, ariaLabel: description });
  // The page styles all its charts at once.
  svg.querySelector('style')?.remove();
  svg.setAttribute('role', 'img');
  return svg.outerHTML;
}
