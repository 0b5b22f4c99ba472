// Puts a frame's HTML, values and problems on the page, and its link in the address bar.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
/** One of the few sentences that scripts need, in the page's language. */
const sentence = (name) => document.querySelector(`[data-sentence="${name}"]`)?.textContent ?? "";

const panels = {
  AFRESH: ["model", "scenario", "reset", "link", "open-file", "builder", "time"],
  checksums: {},
  framed: {}, // By slot: the last frame's HTML, and what an analysis has put in its place.
  amended: {},
  problems: new Map(),
  addressedAt: 0,

  show(frame, request) {
    const root = document.documentElement;
    const paneBefore = root.dataset.pane;
    for (const [name, value] of Object.entries(frame.page)) {
      if (value === null) root.removeAttribute(name);
      else if (root.getAttribute(name) !== value) root.setAttribute(name, value);
    }
    for (const [slot, { html, checksum }] of Object.entries(frame.panels)) {
      this.fill(byId(slot), html);
      this.framed[slot] = html;
      delete this.amended[slot];
      this.checksums[slot] = checksum;
    }
    if (request.edits.length && root.dataset.pane !== paneBefore) this.paneChanged(paneBefore);
    this.noteProblems(frame, request);
    this.showValues(frame.values);
    document.title = frame.title;
    // A damaged link stays in the address bar, to be mended, until something else is done.
    this.damaged = request.edits.length ? false : this.damaged || frame.problems.length > 0;
  },

  /** Shows these slots' HTML in place of the frame's, and the frame's again in any other. An empty slot stays empty. */
  amend(amendments) {
    for (const slot of Object.keys({ ...this.amended, ...amendments })) {
      if (this.amended[slot] === amendments[slot] || !this.framed[slot]) continue;
      this.amended[slot] = amendments[slot];
      this.fill(byId(slot), amendments[slot] ?? this.framed[slot]);
      if (amendments[slot]) this.announce();
    }
  },

  announce() {
    const verdict = byId("verdict").textContent.trim();
    if (byId("announcer").textContent !== verdict) byId("announcer").textContent = verdict;
  },

  /** The keyboard follows a pane as it opens, and goes back to its button as it closes. */
  paneChanged(before) {
    const pane = byId("pane");
    if (!pane.firstChild) {
      const buttons = all('#masthead [data-edit="pane"]');
      (buttons.find((button) => button.value === before) ?? buttons[0])?.focus({ preventScroll: true });
    } else if (!pane.contains(document.activeElement)) {
      pane.tabIndex = -1;
      pane.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
  },

  /** Replaces a slot's content, keeping the focus, open menus and anything half typed. */
  fill(slot, html) {
    const identity = (element) =>
      [element.tagName, element.type, element.dataset.edit, element.name, element.dataset.value,
        element.matches("button:not([aria-expanded])") ? element.value : "", element.id, element.title, element.dataset.term, element.closest("details")?.id].join();
    const controls = () => all("button, input, select, textarea, summary", slot);
    const focused = slot.contains(document.activeElement) && identity(document.activeElement);
    const open = all("details[open]", slot).map((details) => details.id);
    const typed = new Map(all("[data-typed]", slot).map((box) => [identity(box), box.value]));
    slot.innerHTML = html;
    for (const id of open) if (byId(id)) byId(id).open = true;
    for (const control of typed.size ? controls() : []) {
      if (typed.has(identity(control))) this.keep(control, typed.get(identity(control)));
    }
    if (focused) (controls().find((c) => identity(c) === focused) ?? controls().at(-1))?.focus({ preventScroll: true });
  },

  keep(box, text) {
    box.value = box.dataset.typed = text;
  },

  noteProblems(frame, request) {
    if (!request.edits.length && !frame.problems.length && !this.problems.size) return;
    for (const [control, value] of request.edits) {
      const refused = frame.problems.some((problem) => problem.control === control);
      const afresh = !refused && this.AFRESH.includes(control);
      // A problem lasts as long as the text that caused it stands in its box.
      for (const known of [...this.problems.keys()]) {
        if (afresh || known === control || !this.boxes(known).length) this.problems.delete(known);
      }
      for (const box of refused ? [] : afresh ? all("[data-typed]") : this.boxes(control)) {
        const sent = typeof value === "string" ? value : value[box.name];
        if (afresh || box.value === sent || box !== document.activeElement) delete box.dataset.typed;
        if (afresh && box.form && !box.dataset.value) box.value = box.defaultValue;
      }
    }
    for (const { control, text, entered } of frame.problems) {
      this.problems.set(control, control === "link" ? `${this.problems.get(control) ?? ""} ${text}` : text);
      if (entered !== null) for (const box of this.boxes(control)) this.keep(box, entered);
    }
    this.showProblems();
  },

  complain(control, text) {
    this.problems.set(control, text);
    this.showProblems();
  },

  boxes(control) {
    const owner = `[data-edit="${CSS.escape(control)}"]`;
    return all(`.box${owner}, form${owner} .box`);
  },

  /** Each message goes beside its control, or at the top if that is not on the page. */
  showProblems() {
    const homeless = new Map(this.problems);
    for (const place of all("[data-problem]")) {
      const text = this.problems.get(place.dataset.problem) ?? "";
      if (text && (place.parentElement.checkVisibility?.() ?? true)) homeless.delete(place.dataset.problem);
      if (place.textContent === text) continue;
      place.hidden = !text;
      place.role = text ? "alert" : null;
      place.textContent = text;
      for (const box of this.boxes(place.dataset.problem)) {
        box.ariaInvalid = text ? "true" : null;
        box.setAttribute("aria-describedby", place.id);
      }
    }
    const notices = [...homeless.values()].join(" ").trim();
    if (byId("notices").textContent !== notices) byId("notices").textContent = notices;
  },

  showValues(values) {
    for (const input of all("[data-value]")) {
      const key = input.dataset.value;
      if (!(key in values) || "typed" in input.dataset || gate.awaits(key)) continue;
      if (input.type === "range") this.showSlider(input, values[key]);
      else if (input.value !== values[key]) input.value = values[key];
    }
  },

  showSlider(slider, text) {
    if (slider.ariaValueNow === text && !slider.dataset.moved) return;
    if (!slider.matches(":active") || !gate.dragging) {
      slider.value = text;
      delete slider.dataset.moved;
    }
    slider.ariaValueMin = slider.min;
    slider.ariaValueMax = slider.max;
    slider.ariaValueNow = slider.ariaValueText = text;
  },

  /** Safari refuses more than a few changes of address a second. */
  address() {
    clearTimeout(this.addressTimer);
    if (this.damaged) return;
    const wait = gate.dragging ? this.addressedAt + 400 - performance.now() : 0;
    if (wait > 0) {
      this.addressTimer = setTimeout(() => this.address(), wait);
    } else if (location.search !== `?${gate.link}`) {
      this.addressedAt = performance.now();
      try {
        history.replaceState(null, "", `?${gate.link}`);
      } catch {
        this.addressTimer = setTimeout(() => this.address(), 1000);
      }
    }
  },
};

// Read out once a change has settled, and not for every frame of a drag.
document.addEventListener("ecophase:settled", () => panels.announce());
