// Starts Swagger UI on /docs, and gives its markup the names and roles that it lacks.

const root = document.getElementById("swagger-ui");
const parameterName = (control) => control.closest("[data-param-name]").dataset.paramName;

/** For each selector, the attributes to set. A value may be a function of the element. */
const MENDS = {
  "h3.opblock-tag, .modal-ux-header h3, section.models h4": { "aria-level": "2" },
  ".opblock-body h4, .auth-container h4": { "aria-level": "3" },
  ".opblock-body h5": { "aria-level": "4" },
  ".responses-table[role]": { role: "table" },
  "pre.microlight": { tabindex: "0" },
  "[data-param-name] :is(input, select, textarea)": { "aria-label": parameterName },
  "[data-property-name] :is(input, select, textarea)": {
    "aria-label": (control) => control.closest("[data-property-name]").dataset.propertyName,
  },
  ".body-param__text, .opblock-section-request-body input[type=file]": { "aria-label": "Body" },
  ".copy-to-clipboard button": { "aria-label": "Copy" },
  ".close-modal": { "aria-label": "Close" },
  ".modal-ux": { role: "dialog", "aria-label": "API key" },
};

function mend() {
  for (const [selector, attributes] of Object.entries(MENDS)) {
    for (const element of root.querySelectorAll(selector)) {
      for (const [name, given] of Object.entries(attributes)) {
        const value = typeof given === "function" ? given(element) : given;
        if (element.getAttribute(name) !== value) element.setAttribute(name, value);
      }
    }
  }
  // The dialog comes before every route in the Tab order, so it must take the focus.
  const dialog = root.querySelector(".modal-ux");
  if (dialog && !dialog.contains(document.activeElement)) {
    dialog.querySelector("input, button.auth")?.focus();
  }
}

/** A route's path is in a button, where a link cannot be reached. The button sets the address. */
function withoutLinksInButtons({ React }) {
  return { components: { DeepLink: ({ text }) => React.createElement("span", null, text) } };
}

new MutationObserver(mend).observe(root, { childList: true, subtree: true });
addEventListener("keydown", ({ key }) => {
  const close = key === "Escape" && root.querySelector(".close-modal");
  if (!close) return;
  close.click();
  root.querySelector(".scheme-container .authorize").focus();
});
globalThis.SwaggerUIBundle({
  url: document.getElementById("document").getAttribute("href"),
  domNode: root,
  deepLinking: true,
  showExtensions: true,
  showCommonExtensions: true,
  // Its colour for numbers has too little contrast.
  syntaxHighlight: false,
  plugins: [withoutLinksInButtons],
  // The default would send the document's address to swagger.io.
  validatorUrl: null,
});
