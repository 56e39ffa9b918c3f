// Pointer and keyboard on the map.
import { roundStep } from "../lib/format.js";
import { spotAt, spotTowards } from "./places.js";

/** @typedef {import("./map.js").MapView} MapView */

/** @type {Record<string, Point>} */
const directions = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** A press that moves fewer pixels than this is a click. */
const slack = 4;

/**
 * @param {App} app
 * @param {MapView} view
 * @param {import("./places.js").Spot | undefined} spot
 */
function movable(app, view, spot) {
  return app.api && view.toScale && spot?.state.position ? spot : undefined;
}

/**
 * Shows a node at its new place until the lab's own update has had time to arrive.
 * @param {App} app
 * @param {MapView} view
 */
async function drop(app, view) {
  const { dragged } = view;
  if (!dragged) return;
  const moved = await app.step("move", { node: dragged.name, to: dragged.to.map((metres) => Math.round(metres * 10) / 10) });
  setTimeout(() => {
    if (view.dragged === dragged) view.dragged = undefined;
    app.redraw();
  }, moved ? 300 : 0);
}

/**
 * @param {App} app
 * @param {HTMLCanvasElement} canvas
 * @param {MapView} view
 */
function steerByPointer(app, canvas, view) {
  /** @type {{last: Point, spot?: import("./places.js").Spot, moved: boolean} | undefined} */
  let press;
  /** @type {(event: MouseEvent) => Point} */
  const pixel = (event) => [event.offsetX, event.offsetY];
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    press = { last: pixel(event), spot: spotAt(view.spots.values(), pixel(event)), moved: false };
    if (press.spot) app.selectNode(press.spot.name);
  });
  canvas.addEventListener("pointermove", (event) => {
    const at = pixel(event);
    if (!press) {
      const spot = spotAt(view.spots.values(), at);
      canvas.title = spot?.name ?? "";
      canvas.style.cursor = movable(app, view, spot) ? "grab" : spot ? "pointer" : "";
    } else if (press.moved || Math.hypot(at[0] - press.last[0], at[1] - press.last[1]) > slack) {
      const spot = movable(app, view, press.spot);
      if (spot) view.dragged = { name: spot.name, to: view.camera.toWorld(at) };
      else view.camera.pan([at[0] - press.last[0], at[1] - press.last[1]]);
      press = { ...press, last: at, moved: true };
      view.steered = true;
      app.redraw();
    }
  });
  canvas.addEventListener("pointerup", () => {
    if (press?.moved && movable(app, view, press.spot)) drop(app, view);
    else if (press && !press.moved && !press.spot) app.selectNode("");
    press = undefined;
  });
  canvas.addEventListener("pointercancel", () => {
    press = view.dragged = undefined;
    app.redraw();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.camera.zoom(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), pixel(event));
    view.steered = true;
    app.redraw();
  }, { passive: false });
}

/**
 * @param {App} app
 * @param {MapView} view
 * @param {Point} direction
 * @param {boolean} move Whether to move the selected node, and not the selection.
 */
function followArrow(app, view, direction, move) {
  const { camera, spots } = view;
  const from = spots.get(app.node);
  const position = movable(app, view, from)?.state.position;
  if (move && position) {
    const [x, y] = view.dragged?.name === app.node ? view.dragged.to : position;
    const metres = roundStep(20 / camera.scale);
    view.dragged = { name: app.node, to: [x + direction[0] * metres, y - direction[1] * metres] };
    drop(app, view);
    return;
  }
  const next = from ? spotTowards(spots.values(), from, direction) : [...spots.values()][0];
  if (!next) return;
  app.selectNode(next.name);
  if (next.state.position && (next.x < 0 || next.x > camera.width || next.y < camera.top || next.y > camera.height)) {
    camera.centre = camera.toWorld([next.x, next.y]);
  }
}

/**
 * @param {App} app
 * @param {HTMLCanvasElement} canvas
 * @param {MapView} view
 */
export function steer(app, canvas, view) {
  steerByPointer(app, canvas, view);
  canvas.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in directions) {
      followArrow(app, view, directions[key], event.shiftKey);
    } else if (["+", "=", "-"].includes(key)) {
      view.camera.zoom(key === "-" ? 1 / 1.5 : 1.5);
      view.steered = true;
    } else if (key === "0") {
      view.steered = false;
    } else if (key === "Escape") {
      app.selectNode("");
    } else {
      return;
    }
    event.preventDefault();
    app.redraw();
  });
}
