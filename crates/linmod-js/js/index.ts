export { Authority, type AuthorityOptions, Client } from "./collaboration.js";
export { Editor } from "./editor.js";
export { type ErrorKind, LinmodError } from "./errors.js";
export { Comment, Element, type Node, type Position, Text } from "./nodes.js";
export { Page, parse } from "./page.js";
export type { Html, Limits, ReadOptions } from "./reading.js";
export type * from "./records.js";
export { Resource } from "./resource.js";
export {
  changeBetween,
  type Difference,
  diff,
  diffHtml,
  type Merged,
  type MergeOptions,
  merge,
  type Version,
} from "./revisions.js";
export { type AimOptions, type PartOptions, type Replacer, type SearchOptions, WordList } from "./search.js";
export type * from "./strokes.js";
export type { Command, ModelNode, Range, Standing, Surface, TableEdit } from "./surface.js";
export type { SegmentOptions, TakeOptions, Translations, XliffOptions } from "./translating.js";
export type { CallOptions, Wiki } from "./wiki.js";
