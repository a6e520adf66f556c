// The part of the DOM that Plot needs to draw static charts. A whole DOM library takes as long to load as Plot itself.
const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => ENTITIES[character]);

/** Attributes that hold only coordinates. A tenth of a pixel is enough, and halves the size of a page. */
const GEOMETRY = new Set(['d', 'transform', 'x', 'y', 'x1', 'x2', 'y1', 'y2', 'cx', 'cy', 'width', 'height']);
const TENTHS = /(\.\d)\d{2,}(?!\d*e)/g;

class SvgElement {
  readonly namespaceURI = 'http://www.w3.org/2000/svg';
  readonly ownerDocument = svgDocument;
  private readonly attributes = new Map<string, string>();
  private content: (SvgElement | string)[] = [];

  constructor(readonly tagName: string) {}

  setAttribute(name: string, value: unknown): void {
    this.attributes.set(name, GEOMETRY.has(name) ? String(value).replace(TENTHS, '$1') : String(value));
  }

  getAttribute(name: string): string | null {
    return this.attributes.get(name) ?? null;
  }

  removeAttribute(name: string): void {
    this.attributes.delete(name);
  }

  set textContent(text: unknown) {
    this.content = [String(text ?? '')];
  }

  appendChild(child: SvgElement): SvgElement {
    this.content.push(child);
    return child;
  }

  /** Only ever asked to insert at the end. */
  insertBefore(child: SvgElement): SvgElement {
    return this.appendChild(child);
  }

  /** Plot selects from an element only while it is new and empty. */
  querySelectorAll(): SvgElement[] {
    return [];
  }

  get outerHTML(): string {
    // The page styles all its charts at once.
    if (this.tagName === 'style') return '';
    const attributes = [...this.attributes].map(([name, value]) => ` ${name}="${escaped(value)}"`).join('');
    const content = this.content
      .map((child) => (typeof child === 'string' ? escaped(child) : child.outerHTML))
      .join('');
    return content ? `<${this.tagName}${attributes}>${content}</${this.tagName}>` : `<${this.tagName}${attributes}/>`;
  }
}

export const svgDocument = {
  createElementNS: (_namespace: string, name: string): SvgElement => new SvgElement(name),
  get documentElement(): SvgElement {
    return new SvgElement('svg');
  },
};
