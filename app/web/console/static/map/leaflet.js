// Leaflet, served from the XStatic-Leaflet package. The policy must be in place before it loads.

import "./markup-policy.js";

export * from "../leaflet/leaflet-src.esm.js";
