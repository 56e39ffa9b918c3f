// The client of a live lab's API.

/** An answer that is an error. Its message is the lab's own. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Api {
  /** @param {string} token Empty for a lab without one. */
  constructor(token) {
    this.token = token;
    /**
     * The latest change asked for. Each waits for the one before, so that a key is never released before it is pressed.
     * @type {Promise<unknown>}
     */
    this.queue = Promise.resolve();
  }

  /**
   * For what cannot send a header: a stream or a download.
   * @param {string} path
   * @param {Record<string, string>} query
   */
  address(path, query = {}) {
    return `api/v1/${path}?${new URLSearchParams(this.token ? { ...query, token: this.token } : query)}`;
  }

  /**
   * @param {string} path
   * @param {object} [body] Makes it a POST, which outlives the page.
   */
  async request(path, body) {
    const headers = { "Content-Type": "application/json", Authorization: `Bearer ${this.token}` };
    const response = await fetch(`api/v1/${path}`, body ? { method: "POST", headers, body: JSON.stringify(body), keepalive: true } : { headers });
    const answer = await response.json();
    if (!response.ok) throw new Refusal(response.status, answer.error);
    return answer;
  }

  /**
   * @param {string} path
   * @param {object} body
   */
  post(path, body) {
    const answer = this.queue.then(() => this.request(path, body));
    this.queue = answer.catch(() => {});
    return answer;
  }

  /**
   * @param {string} step
   * @param {Record<string, unknown>} attributes
   */
  step(step, attributes) {
    return this.post("steps", { step, attributes });
  }

  /**
   * @param {number} id
   * @returns {Promise<Contents>}
   */
  message(id) {
    return this.request(`messages/${id}`);
  }

  /**
   * @param {string} name
   * @returns {Promise<Detail>}
   */
  node(name) {
    return this.request(`nodes/${encodeURIComponent(name)}`);
  }

  /**
   * @param {string} cell
   * @param {number} subframes
   * @returns {Promise<Grid>}
   */
  grid(cell, subframes) {
    return this.request(`cells/${encodeURIComponent(cell)}/grid?subframes=${subframes}`);
  }
}

/**
 * Returns a function that loads what belongs to a subject at a lab time. It has one request under way at most,
 * and asks about the same subject twice a second at most.
 * @template T
 * @param {App} app
 * @param {(subject: string) => Promise<T>} load
 * @returns {(subject: string, time: number) => T | undefined}
 */
export function poller(app, load) {
  let asked = { subject: "", time: -1 };
  let [busy, resting] = [false, false];
  /** @type {{subject: string, value: T} | undefined} */
  let latest;
  return (subject, time) => {
    if (!busy && (subject !== asked.subject || (time !== asked.time && !resting))) {
      asked = { subject, time };
      busy = resting = true;
      // The stream tells of a lab that has gone.
      load(subject).then((value) => (latest = { subject, value }), () => {}).then(() => {
        busy = false;
        app.redraw();
        setTimeout(() => {
          resting = false;
          app.redraw();
        }, 500);
      });
    }
    return latest?.subject === subject ? latest.value : undefined;
  };
}
