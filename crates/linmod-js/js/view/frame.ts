/** The frame that a page is shown in. It has the page's styles and none of the host's, and runs no scripts. */

/** Some would hand the address of the host to another site, and some would take the focus or the caret. */
const UNWANTED = ["referrerpolicy", "srcdoc", "ping", "autofocus", "contenteditable"];

/** In a layer, these give way to all of the page's rules. The first takes back what being editable brings. */
const STYLES = `@layer {
  body { overflow-wrap: inherit; line-break: inherit; outline: none; }
  iframe, object, embed, video, audio { pointer-events: none; }
}
linmod-code {
  padding: 0.05em 0.3em; border-radius: 4px; background: #fdf0d5; color: #6b4400; cursor: default;
  font: 0.85em ui-monospace, monospace; white-space: pre-wrap; box-decoration-break: clone;
}`;

export function isWanted(attribute: string): boolean {
  return !UNWANTED.includes(attribute.toLowerCase());
}

/** A copy of the page's own markup that is fit to be shown. An element may remember an attribute that it has had. */
export function defused<Tree extends Node & ParentNode>(tree: Tree): Tree {
  for (const element of tree.querySelectorAll(`meta, [${UNWANTED.join("], [")}]`)) {
    for (const name of element.localName === "meta" ? ["name", "http-equiv"] : UNWANTED) element.removeAttribute(name);
  }
  return tree.cloneNode(true) as Tree;
}

/** Fills a frame that is in a document. `head` is the markup before the body's content. */
export function open(frame: HTMLIFrameElement, head: string, base: string | undefined): Document {
  const document = frame.contentDocument;
  if (!document) throw new TypeError("a view needs a container that is in the document");
  const parsed = defused(new DOMParser().parseFromString(head, "text/html"));
  // Only the parser can put a document into quirks mode.
  document.open();
  document.write(parsed.doctype ? new XMLSerializer().serializeToString(parsed.doctype) : "", "<body>");
  document.close();

  copyAttributes(parsed.documentElement, document.documentElement);
  copyAttributes(parsed.body, document.body);
  document.head.append(Object.assign(document.createElement("meta"), { name: "referrer", content: "same-origin" }));
  if (base && !parsed.querySelector("base[href]")) {
    document.head.append(Object.assign(document.createElement("base"), { href: base }));
  }
  // A template's code in the head has ended that for the parser.
  document.head.append(...parsed.head.children, ...parsed.body.querySelectorAll("link, style"));
  const sheet = new (document.defaultView as Window & typeof globalThis).CSSStyleSheet();
  sheet.replaceSync(STYLES);
  document.adoptedStyleSheets = [sheet];
  return document;
}

/** Settles when each style sheet that the page links to has loaded or failed. Call it before any can have. */
export function styled(document: Document): Promise<unknown> {
  const links = document.querySelectorAll<HTMLLinkElement>("link[rel~=stylesheet i][href]:not([disabled])");
  const settled = (link: HTMLLinkElement): Promise<unknown> =>
    new Promise((resolve) => {
      for (const type of ["load", "error"]) link.addEventListener(type, resolve);
    });
  return Promise.all([...links].map(settled));
}

/** Whether it has words, and shows none of them. It looks no further than the first that is seen. */
export function hidesAllText({ body }: Document): boolean {
  const walker = body.ownerDocument.createTreeWalker(body, NodeFilter.SHOW_TEXT);
  let hasWords = false;
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (!node.nodeValue?.trim() || node.parentElement?.matches("script, style")) continue;
    if (node.parentElement?.checkVisibility({ visibilityProperty: true })) return false;
    hasWords = true;
  }
  return hasWords;
}

function copyAttributes(from: Element, to: Element): void {
  for (const attribute of from.attributes) to.setAttributeNode(attribute.cloneNode() as Attr);
}
