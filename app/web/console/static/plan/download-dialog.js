// Choosing and saving one of a job's files.

import { download, jobPath } from "../api/api.js";
import { carriersOf } from "../carrier/carriers.js";
import { el } from "../display/dom.js";
import { fileStem } from "../display/format.js";
import { openDialog } from "../forms/dialog.js";
import { createRadioGroup } from "../forms/fields.js";

const BY_CARRIER = ["slots.txt", "plan.xlsx", "plan.csv"];

export function askWhatToDownload(planned, outcome) {
  const isInitial = outcome === planned.lasting;
  const stage = isInitial ? "the initial plan" : `“${outcome.words}”`;
  const including = isInitial ? "" : `, with ${stage}`;
  const label = (title, note) => [title, el("span.muted", note)];
  const files = {
    "slots.txt": label("Slot list", `advisory-style text, for ${stage}`),
    "plan.xlsx": label("Workbook", `the whole plan, for a spreadsheet${including}`),
    "plan.csv": label("CSV", `every flight in every scenario${including}`),
    "plan.json": label("JSON", `the plan as the API gives it${including}`),
    ...(planned.job.kind !== "plan" && {
      "changes.csv": label("Changes as CSV", `from the parent's plan to ${stage}`),
      "changes.json": label("Changes as JSON", "the same, with the open slots"),
    }),
    "request.json": label("Request", "as it was planned, to send again"),
  };
  const named = carriersOf(planned);
  const carrier = el(
    "select",
    el("option", { value: "" }, "All carriers"),
    named.map((value) => el("option", { value }, value)),
  );
  const { node, getValue } = createRadioGroup("div.stack", "File", files, "slots.txt");
  node.addEventListener("change", () => {
    carrier.disabled = !BY_CARRIER.includes(getValue());
  });
  return openDialog({
    title: "Download",
    action: "Download",
    content: [node, named.length > 0 && el("label.field", el("span", "Carrier"), carrier)],
    onSubmit(signal) {
      const whose = (!carrier.disabled && carrier.value) || null;
      return downloadFile(planned, getValue(), outcome, whose, signal);
    },
  });
}

/** Saves one of a job's files, with `outcome` in it, for one `carrier` or for all if null. */
export function downloadFile(planned, file, outcome, carrier, signal) {
  const selected = file === "request.json" ? planned.lasting : outcome;
  const path = jobPath(planned.job.id, `/${file.replace(".json", "")}`);
  const labels = [carrier, selected !== planned.lasting && (selected.stage.id ?? selected.words)];
  const name = [planned.job.name, ...labels.filter(Boolean)].map(fileStem).concat(file).join("-");
  return download(path, { ...selected.query, carrier }, name, signal);
}
