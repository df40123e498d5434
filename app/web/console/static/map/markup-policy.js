// The page's policy refuses to parse any string as markup. These are the constants that Leaflet
// parses, to learn what the browser can draw and to empty a marker.

const HARMLESS = new Set(["", "<svg/>", '<v:shape adj="1"/>']);

globalThis.trustedTypes?.createPolicy("default", {
  createHTML: (markup) => (HARMLESS.has(markup) ? markup : null),
});
