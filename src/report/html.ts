import { counted } from '../core/errors.js';
import type { Cell } from '../core/table/table.js';
import { sum } from '../numeric/stats.js';
import { formatColumn, plainText } from './terminal.js';
import { textWidth } from './text-width.js';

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
const MIN_LISTED_SECTIONS = 3;
const MAX_ANCHOR = 60;

/** `where-the-rows-went`. The title is markup. */
export const anchorOf = (title: string): string =>
  [
    ...(
      title
        .replace(/&\w+;/g, ' ')
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu) ?? ['section']
    ).join('-'),
  ]
    .slice(0, MAX_ANCHOR)
    .join('');

/** These sections, each with an anchor made of its title, after a list of links to them. */
export function withContents(...sections: Content[]): Content {
  const links = new Map<string, Html>();
  // Users' text is escaped by now, so only `section` can have written these tags.
  const markup = markupOf(sections).replace(/<section><h2>(.*?)<\/h2>/gs, (_, title) => {
    let id = anchorOf(title);
    for (let count = 2; links.has(id); count++) id = `${anchorOf(title)}-${count}`;
    links.set(id, html`<li><a href="#${id}">${new Html(title)}</a></li>`);
    return `<section id="${id}"><h2>${title}</h2>`;
  });
  const list = html`<nav class="contents" aria-label="Contents"><p>Contents</p><ol>${[...links.values()]}</ol></nav>\n`;
  return [links.size >= MIN_LISTED_SECTIONS && list, new Html(markup)];
}

/** Our messages mark keys and options with backticks, as the manual does. Text in double quotes is a user's, and stays as it is. */
export const withCode = (text: string): Content =>
  text
    .split(/("[^"]*"|`[^`]+`)/)
    .map((part, at) => (at % 2 && part[0] === '`' ? html`<code>${part.slice(1, -1)}</code>` : part));

export const note = (text: Content): Html => html`<p class="note">${text}</p>`;

/** Panels side by side on a wide screen, and stacked on a narrow one. */
export function panels(...content: Content[]): Content {
  return markupOf(content) !== '' && html`<div class="panels">${content}</div>`;
}

/** What is rarely read takes many screens on a phone. A wider screen and paper show it open. */
export function foldedOnPhone(summary: string, content: Content): Content {
  return (
    markupOf(content) !== '' && html`<details class="phone-fold"><summary>${summary}</summary>${content}</details>`
  );
}

const MAX_OPEN_ON_PHONE = 8;

export const foldedIfLong = (count: number, noun: string, content: Content): Content =>
  count > MAX_OPEN_ON_PHONE ? foldedOnPhone(`All ${counted(count, noun)}`, content) : content;

export function panel(title: string, explanation: Content, content: Content, wide = false): Html {
  const caption = html`<figcaption><h3>${title}</h3>${explanation && note(explanation)}</figcaption>`;
  return html`<figure${wide && html` class="wide"`}>${caption}${content}</figure>\n`;
}

/** A cell with more characters may break anywhere, because Chinese has no spaces to break at. A shorter one stays whole. */
const LONG_TEXT = 12;
const MAX_CHARACTERS = 300;
export const shortened = (text: string, most = MAX_CHARACTERS): string =>
  text.length > most ? `${text.slice(0, most).replace(/\p{Cs}$/u, '')}…` : text;

const PHONE_PIXELS = 358;
/** A larger table is data to look things up in, which is easier in rows and columns. */
const MAX_STACKED = { columns: 9, rows: 24 };
/** In a stacked table, a cell with more characters takes a line of its own. */
const PROSE = 24;

const withoutTags = (markup: string): string => markup.replace(/<[^>]*>/g, ' ').replace(/&\w+;/g, '&');

/** About the least width that a column can be squeezed to on a phone. */
function leastWidth(name: string, texts: readonly string[], numeric: boolean): number {
  const pieces = [...name.split(' '), ...texts.flatMap((text) => text.split(numeric ? /\s{2,}/ : ' '))];
  const widest = Math.max(...pieces.map((piece) => textWidth(piece.trim())));
  return 8 + Math.max(widest, !numeric && texts.some((text) => text.length > LONG_TEXT) ? 108 : 0);
}

/**
 * A table that fits a phone. One that is too wide shows each row as a block of labelled figures, or if it is large,
 * scrolls sideways in its own box. `staysWhole` is for a table whose own style makes it fit.
 */
export function table(
  columns: readonly string[],
  rows: readonly (readonly (Cell | Html)[])[],
  { staysWhole = false } = {},
): Html {
  // Markup is aligned by its first line, so a figure with its interval below counts as a number.
  const firstLine = ({ markup }: Html): string => withoutTags(markup.split('<small')[0]).trim();
  const formatted = columns.map((_, position) => {
    const { cells } = formatColumn(
      rows.map(({ [position]: cell = null }) => (cell instanceof Html ? firstLine(cell) : cell)),
    );
    // So does a bound such as "<0.1%" or "<0.001".
    return { cells, numeric: formatColumn(cells.map((cell) => cell.replace(/^[<>&](?=[\d.]+%?$)/, ''))).numeric };
  });
  const textAt = (line: number, position: number): string => {
    const cell = rows[line][position];
    return cell instanceof Html
      ? withoutTags(cell.markup.replace(/<small[^>]*>/g, '  '))
      : formatted[position].cells[line];
  };
  const isSmall = columns.length <= MAX_STACKED.columns && rows.length <= MAX_STACKED.rows;
  const widthOf = (name: string, position: number): number =>
    leastWidth(
      name,
      rows.map((_, line) => textAt(line, position)),
      formatted[position].numeric,
    );
  const isStacked = !staysWhole && isSmall && sum(columns.map(widthOf)) > PHONE_PIXELS;
  const alignment = formatted.map(({ numeric }) => numeric && html` class="number"`);
  const head = columns.map((name, position) => html`<th${alignment[position]}>${name}</th>`);
  const body = rows.map((row, line) => {
    const cells = formatted.map(({ cells }, position) => {
      const [cell, { length }] = [row[position], cells[line]];
      const style =
        alignment[position] || (length > LONG_TEXT && html` class="long${isStacked && length > PROSE && ' prose'}"`);
      const label = isStacked && html` data-label="${columns[position]}"`;
      return html`<td${style}${label}>${cell instanceof Html ? cell : shortened(cells[line])}</td>`;
    });
    return html`<tr>${cells}</tr>\n`;
  });
  const layout = isStacked ? html` class="stacked"` : !isSmall && html` class="pinned"`;
  return html`<div class="scroll"><table${layout}><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** A figure, with a smaller line below it. */
export const withBelow = (value: Content, below: Content): Html =>
  html`${value}${below && html`<small>${below}</small>`}`;

/** A figure on a bar, which fills `share` of its cell. */
export const meter = (text: string, share: number): Html =>
  html`<span class="meter" style="--share:${Math.round(100 * share)}%">${text}</span>`;

/** Here and not in figure.ts, because the published types reach it, and they must not need Plot's types. */
export interface LegendEntry {
  name: string;
  colour: string;
}

export interface Tile {
  label: string;
  value: string;
  lines: Content[];
  /** How to read the value. */
  meaning?: string;
}

/** The headline figures. */
export function tiles(items: readonly Tile[]): Content {
  const boxes = items.map(({ label, value, lines, meaning }) => {
    const spans = lines.map((line) => line && html`<span>${line}</span>`);
    const about = html`<dd class="about">${meaning && html`<p>${meaning}</p>`}${spans}</dd>`;
    return html`<div><dt>${label}</dt><dd><b>${value}</b></dd>${about}</div>`;
  });
  return items.length > 0 && html`<dl class="tiles">${boxes}</dl>`;
}

/** A box of messages. A single one that only informs takes one line. */
export function notice(kind: 'warning' | 'info', title: string, messages: readonly Content[]): Content {
  const items = messages.map((message) => html`<li>${message}</li>`);
  const brief = kind === 'info' && messages.length === 1 && ' brief';
  return messages.length > 0 && html`<aside class="${kind}${brief}"><h2>${title}</h2><ul>${items}</ul></aside>\n`;
}
