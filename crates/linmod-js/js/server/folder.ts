/** Which files may be served, and which may be written. */

import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";

const PAGES =
  /\.([sx]?html?|xht|php|erb|ejs|j2|jinja2?|njk|twig|liquid|hbs|handlebars|mustache|gohtml|tmpl|cshtml|jsp)$/i;

export function pathInUrl(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** The real place of a file under `root`, unless its way there leaves that or has a name that starts with a dot. */
export function fileUnder(root: string, path: string): string | undefined {
  const isPlain = (names: string[]): boolean => names.every((name) => /^[^.\\\0][^\\\0]*$/.test(name));
  if (!isPlain(path.split("/")) || !existsSync(join(root, path))) return undefined;
  const real = realpathSync.native(join(root, path));
  const inside = relative(root, real);
  return !isAbsolute(inside) && isPlain(inside.split(sep)) && statSync(real).isFile() ? real : undefined;
}

/** Paths here are relative to its root, and have slashes. */
export class Folder {
  readonly root: string;
  /** The one page, if a file was named. */
  readonly only: string | undefined;

  constructor(target: string) {
    if (!existsSync(target)) throw new Error(`${target}: there is no such file or folder`);
    const real = realpathSync.native(target);
    const isFolder = statSync(real).isDirectory();
    this.root = isFolder ? real : dirname(real);
    this.only = isFolder ? undefined : basename(real);
    if (this.only && !this.page(this.only))
      throw new Error(`${target}: only a plain file without a leading dot is edited`);
  }

  file(path: string): string | undefined {
    return fileUnder(this.root, path);
  }

  /** A link that is named as a page is one only if its file is. */
  page(path: string): string | undefined {
    const real = this.file(path);
    return real && (this.only ? path === this.only : PAGES.test(path) && PAGES.test(real)) ? real : undefined;
  }

  pages(): string[] {
    return this.only ? [this.only] : this.#pagesIn("");
  }

  #pagesIn(prefix: string): string[] {
    try {
      const entries = readdirSync(join(this.root, prefix), { withFileTypes: true });
      const inner = entries.filter((own) => own.isDirectory() && !/^(\.|node_modules$)/.test(own.name));
      const paths = (some: typeof entries): string[] => some.map(({ name }) => prefix + name).sort();
      const pages = paths(entries).filter((path) => PAGES.test(path) && this.page(path));
      return [...pages, ...paths(inner).flatMap((path) => this.#pagesIn(`${path}/`))];
    } catch {
      // A folder that cannot be read has no pages that could be.
      return [];
    }
  }
}
