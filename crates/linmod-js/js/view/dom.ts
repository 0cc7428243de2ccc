/** Making the elements of our own interface. */

/** Strings among `children` are text. */
export function make<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const element = document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

export function button(
  label: string,
  onClick: () => unknown,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const made = make("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", onClick);
  return made;
}

export function icon(outline: string): SVGElement {
  const [svg, path] = ["svg", "path"].map((name) => document.createElementNS("http://www.w3.org/2000/svg", name));
  path?.setAttribute("d", outline);
  svg?.setAttribute("viewBox", "0 0 20 20");
  svg?.setAttribute("aria-hidden", "true");
  svg?.append(path as Node);
  return svg as SVGElement;
}

/** A message of the library as a sentence. It is shown at its place, so it needs no line. */
export function sentence(reason: string): string {
  const bare = reason.replace(/^line \d+(, column \d+)?: /, "");
  return `${bare.charAt(0).toUpperCase()}${bare.slice(1)}.`;
}
