import { t } from "../text/text.js";
import { Refusal } from "./api.js";
import { fill, h } from "./dom.js";
import { applySettings } from "./settings.js";
import { iconButton } from "./widgets.js";

/** A page: its lab, what the reader has selected, and the drawing of its parts. */
export class App {
  /**
   * @param {Lab} lab
   * @param {Source} source
   * @param {(app: App) => Part} layout
   */
  constructor(lab, source, layout) {
    this.lab = lab;
    this.source = source;
    this.layout = layout;
    /**
     * Only a live lab has it.
     * @type {Api | undefined}
     */
    this.api = undefined;
    /**
     * Shows another time. Only a report has it.
     * @type {((us: number) => void) | undefined}
     */
    this.seek = undefined;
    this.tab = "";
    this.node = "";
    /** @type {Message | undefined} */
    this.message = undefined;
    /** What the sequence chart shows. */
    this.filter = { node: "", call: 0, hidden: /** @type {string[]} */ ([]) };
    /** @type {Part | undefined} */
    this.root = undefined;
    this.toast = h("div", { class: "toast", role: "alert" });
    this.drawing = false;
    addEventListener("resize", () => this.redraw());
  }

  /** Builds the page, and builds it again in another language. */
  mount() {
    const focused = document.activeElement?.id;
    applySettings();
    this.root = this.layout(this);
    fill(document.body, this.root.el, this.toast);
    this.root.draw();
    if (focused) document.getElementById(focused)?.focus();
  }

  /** Draws once before the next frame, however much has changed. A hidden page draws nothing. */
  redraw() {
    if (this.drawing) return;
    this.drawing = true;
    requestAnimationFrame(() => {
      this.drawing = false;
      this.root?.draw();
    });
  }

  /** @param {string} name */
  selectNode(name) {
    this.node = name;
    this.redraw();
  }

  /** @param {Message | undefined} message */
  selectMessage(message) {
    this.message = message;
    if (message) this.seek?.(message.time_us);
    this.redraw();
  }

  /**
   * Opens the sequence chart with a filter of its own.
   * @param {Partial<App["filter"]>} filter
   * @param {Message} [message]
   */
  showMessages(filter, message) {
    this.tab = "sequence";
    this.filter = { node: "", call: 0, hidden: [], ...filter };
    this.selectMessage(message);
  }

  /**
   * Tells the reader if the lab refuses a request, and resolves to whether it took it.
   * @param {Promise<unknown> | undefined} request
   */
  async attempt(request) {
    try {
      await request;
      fill(this.toast);
      return true;
    } catch (error) {
      const text = error instanceof Refusal ? error.message : t("The lab does not answer.");
      fill(this.toast, h("span", {}, text), iconButton("close", t("Close"), () => fill(this.toast)));
      return false;
    }
  }

  /**
   * @param {string} step
   * @param {Record<string, unknown>} attributes
   */
  step(step, attributes) {
    return this.attempt(this.api?.step(step, attributes));
  }
}
