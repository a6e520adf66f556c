import type { Cell } from '../core/table/table.js';
import { formatColumn, plainText } from './terminal.js';

/** Markup that is safe to put in a page as it is. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content)
    .replace(/[^\n\t]+/g, plainText)
    .replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

/** A template in which every value is escaped, unless it was itself made by this template. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((markup, part, i) => markup + markupOf(values[i - 1]) + part));
}

/** A titled section. It is left out if it has no content. */
export function section(title: string, ...content: Content[]): Content {
  return markupOf(content) !== '' && html`<section><h2>${title}</h2>${content}</section>\n`;
}

/** A page with fewer sections is short enough to scroll through. */
const MIN_LISTED_SECTIONS = 7;

/** These sections, after a line of links to them. */
export function withContents(...sections: Content[]): Content {
  const links: Html[] = [];
  // Users' text is escaped by now, so only `section` can have written these tags.
  const markup = markupOf(sections).replace(/<section><h2>(.*?)<\/h2>/g, (_, title) => {
    const id = `section-${links.length + 1}`;
    links.push(html`${links.length > 0 && ' · '}<a href="#${id}">${new Html(title)}</a>`);
    return `<section id="${id}"><h2>${title}</h2>`;
  });
  return links.length < MIN_LISTED_SECTIONS ? sections : [html`<nav>${note(links)}</nav>`, new Html(markup)];
}

export const note = (text: Content): Html => html`<p class="note">${text}</p>`;

/** Panels side by side on a wide screen, and stacked on a narrow one. */
export function panels(...content: Content[]): Content {
  return markupOf(content) !== '' && html`<div class="panels">${content}</div>`;
}

export function panel(title: string, explanation: Content, content: Content, wide = false): Html {
  const caption = html`<figcaption><h3>${title}</h3>${explanation && note(explanation)}</figcaption>`;
  return html`<figure${wide && html` class="wide"`}>${caption}${content}</figure>\n`;
}

/** A cell with more characters may break anywhere, because Chinese has no spaces to break at. A shorter one stays whole. */
const LONG_TEXT = 12;
const MAX_CHARACTERS = 300;
const shortened = (text: string): string => (text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}…` : text);

/** A table that scrolls sideways inside its own box when the screen is too narrow. */
export function table(columns: readonly string[], rows: readonly (readonly (Cell | Html)[])[]): Html {
  const formatted = columns.map((_, position) =>
    formatColumn(rows.map(({ [position]: cell = null }) => (cell instanceof Html ? '' : cell))),
  );
  const alignment = formatted.map(({ numeric }) => numeric && html` class="number"`);
  const head = columns.map((name, position) => html`<th${alignment[position]}>${name}</th>`);
  const body = rows.map((row, line) => {
    const cells = formatted.map(({ cells }, position) => {
      const cell = row[position];
      const style = alignment[position] || (cells[line].length > LONG_TEXT && html` class="long"`);
      return html`<td${style}>${cell instanceof Html ? cell : shortened(cells[line])}</td>`;
    });
    return html`<tr>${cells}</tr>\n`;
  });
  return html`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** Here and not in figure.ts, because the published types reach it, and they must not need Plot's types. */
export interface LegendEntry {
  name: string;
  colour: string;
}

export interface Tile {
  label: string;
  value: string;
  lines: Content[];
}

/** The headline figures. */
export function tiles(items: readonly Tile[]): Content {
  const boxes = items.map(
    ({ label, value, lines }) =>
      html`<div><dt>${label}</dt><dd><b>${value}</b>${lines.map((line) => line && html`<span>${line}</span>`)}</dd></div>`,
  );
  return items.length > 0 && html`<dl class="tiles">${boxes}</dl>`;
}

export function notice(kind: 'warning' | 'info', title: string, messages: readonly string[]): Content {
  const items = messages.map((message) => html`<li>${message}</li>`);
  return messages.length > 0 && html`<aside class="${kind}"><h2>${title}</h2><ul>${items}</ul></aside>\n`;
}
