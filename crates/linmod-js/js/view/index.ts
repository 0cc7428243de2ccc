/** The entry `linmod/view`: a visual editor to mount in a page of one's own. */

export { View, type ViewOptions } from "./view.js";
