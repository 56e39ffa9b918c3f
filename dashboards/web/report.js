// report.html: the dashboard's parts, over the recording of one scenario.
import { App } from "./lib/app.js";
import { embeddedData } from "./lib/dom.js";
import { countUntil } from "./lib/format.js";
import { Lab } from "./lib/lab.js";
import { chip } from "./lib/widgets.js";
import { recordedGrid } from "./panels/grid.js";
import { verdicts } from "./panels/verdicts.js";
import { header } from "./parts/header.js";
import { timeline } from "./parts/timeline.js";
import { labTabs, workspace } from "./parts/workspace.js";
import { t } from "./text/text.js";

/** @type {{report: Verdicts, run: Recording & {topology: Topology}}} */
const { report, run } = embeddedData();
const lab = new Lab(run.topology);
lab.apply(run);

/** @type {Source} */
const source = {
  message: async (id) => run.explained[id],
  node: async (name) => run.details?.find((d) => d.info.name === name),
};

const app = new App(lab, source, (shown) => {
  const about = [
    report.passed ? chip(t("Passed"), "good solid") : chip(t("Failed"), "bad solid"),
    chip(report.runtime), chip(t("seed {0}", report.seed)),
  ];
  return workspace(shown, header(shown, `${report.lab} / ${report.scenario}`, about, timeline(shown, report.assertions)), [
    { id: "verdicts", label: t("Verdicts"), make: (a) => verdicts(a, report, run), badge: () => report.assertions.filter((a) => !a.passed).length },
    ...labTabs(shown, (a) => recordedGrid(a, run.grids)),
  ]);
});

// The history begins with a state for each node.
const earliest = run.history?.slice(0, lab.info.size) ?? [];
const changes = run.history?.slice(lab.info.size) ?? [];
const pathChanges = run.path_history ?? [];

app.seek = (/** @type {number} */ us) => {
  lab.now = Math.min(Math.max(us, 0), lab.end);
  lab.setNodes(earliest);
  lab.setNodes(changes.slice(0, countUntil(changes, lab.now)));
  const paths = new Map(pathChanges.slice(0, countUntil(pathChanges, lab.now)).map((p) => [[p.node, p.peer].sort().join(" "), p]));
  lab.paths = [...paths.values()].filter((p) => p.state !== "restored");
  app.redraw();
};

/** The first failure, or else a moment at which somebody is heard. */
function openingTime() {
  const failure = report.assertions.find((a) => !a.passed);
  if (failure) return failure.at_ms * 1000;
  const heard = changes.find((n) => n.hearing);
  return heard && !report.error ? heard.time_us + 200e3 : lab.end;
}

app.seek(openingTime());
app.mount();
