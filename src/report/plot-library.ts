// The entry point of dist/charts.cjs. Other files import only its types, and reach it through `figure`.
import { type PlotOptions, plot } from '@observablehq/plot';
import { svgDocument } from './svg-document.js';

export { areaY, dot, line, rect, ruleX, ruleY, text } from '@observablehq/plot';

export function drawSvg(options: PlotOptions, description: string): string {
  const svg = plot({ ...options, document: svgDocument as unknown as Document, ariaLabel: description });
  svg.setAttribute('role', 'img');
  return svg.outerHTML;
}
