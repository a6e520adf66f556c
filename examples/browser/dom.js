export const byId = (id) => document.getElementById(id);

/** A string among the children becomes text, never markup, so the contents of a file are safe to show. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
