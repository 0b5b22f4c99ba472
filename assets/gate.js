// The latest-wins gate. One request is in flight, and edits made meanwhile wait, merged, until its picture is painted.
// Left to itself, Dash drops a reply that a newer request overtook, so a drag would show nothing.
"use strict";

const gate = {
  SHORTEST_GAP: 25, // Milliseconds between requests.
  PATIENCE: 3000, // Milliseconds before a reply counts as lost.
  LONGEST_EDIT: 205000, // Bytes. The server takes 256 kB.
  ATTEMPTS: 4,
  link: location.search.slice(1),
  frame: null,
  opening: true, // Whether the frame is the page's first.
  queue: [],
  flight: null,
  wanted: false,
  dragging: false,
  sentAt: 0,
  patience: 3000,
  failures: 0,

  get idle() {
    return !this.flight && !this.wanted;
  },

  edit(control, value) {
    if (new Blob([JSON.stringify(value)]).size > this.LONGEST_EDIT) return panels.complain(control, sentence("too-large"));
    document.dispatchEvent(new CustomEvent("ecophase:edit", { detail: control }));
    if ((control.startsWith("par.") || control === "text") && this.queue.at(-1)?.[0] === control) this.queue.pop();
    this.queue.push([control, value]);
    this.refresh();
  },

  /** Whether the server has yet to answer an edit of this control. */
  awaits(control) {
    return this.queue.some(([name]) => name === control);
  },

  refresh() {
    this.wanted = true;
    document.documentElement.dataset.state = "busy";
    this.send();
  },

  setDragging(dragging) {
    if (dragging === this.dragging) return;
    this.dragging = dragging;
    if (!dragging) this.refresh(); // Lets the axes, held during the drag, follow the result.
  },

  send() {
    if (this.flight || !this.wanted) return;
    const wait = this.sentAt + this.SHORTEST_GAP - performance.now();
    clearTimeout(this.timer);
    if (wait > 0) {
      this.timer = setTimeout(() => this.send(), wait);
      return;
    }
    const edits = this.queue.splice(0, 50);
    this.wanted = this.queue.length > 0;
    this.sentAt = performance.now();
    this.flight = {
      link: this.link,
      edits,
      held: this.dragging ? this.frame?.spans : {},
      have: panels.checksums,
      screen: plots.screen(),
    };
    this.watch(this.patience);
    this.call(this.flight);
  },

  /** Posts to the Dash callback itself, because Dash's scheduler would add a quarter to the time until the picture. */
  async call(request) {
    const [input, outputs] = ["request", "frame"].map((id) => ({ id, property: "data" }));
    const body = { output: "frame.data", outputs, inputs: [{ ...input, value: request }] };
    const answer = await post("_dash-update-component", body).then((reply) => reply.ok && reply.json()).catch(() => null);
    if (request !== this.flight) return;
    if (answer) this.receive(request, answer.response.frame.data);
    else this.watch(this.patience / 4);
  },

  watch(milliseconds) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.overdue(), milliseconds);
  },

  /** While the server is away, `connection` resends when it is back. An edit that it never answers is given up. */
  async overdue() {
    const request = this.flight;
    if (!(await connection.check()) || request !== this.flight || request.answered) return;
    if (++this.failures >= this.ATTEMPTS && request.edits.length) {
      request.edits = [];
      panels.complain("server", sentence("unanswered"));
    }
    this.patience = Math.min(2 * this.patience, 20000);
    this.resend();
  },

  /** The server keeps nothing, so asking twice is harmless. */
  resend() {
    if (!this.flight || this.flight.answered) return;
    this.queue.unshift(...this.flight.edits);
    this.flight = null;
    this.refresh();
  },

  async receive(request, frame) {
    request.answered = true;
    clearTimeout(this.timer);
    this.patience = this.PATIENCE;
    this.failures = 0;
    this.link = frame.link;
    this.opening = !this.frame;
    this.frame = frame;
    try {
      panels.show(frame, request);
      document.dispatchEvent(new CustomEvent("ecophase:frame", { detail: frame }));
      await plots.drawPortrait(frame);
    } finally {
      panels.address(); // Only now, since it would delay the picture.
      this.flight = null;
      this.send();
    }
    await plots.drawOthers(frame);
    if (this.idle && this.frame === frame) this.rest(frame);
  },

  rest(frame) {
    document.documentElement.dataset.state = "ready";
    if (!this.dragging) document.dispatchEvent(new CustomEvent("ecophase:settled", { detail: frame }));
  },
};

addEventListener("DOMContentLoaded", () => plots.ready().then(() => gate.refresh()));
