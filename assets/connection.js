// Notices when the server is gone, says so, and takes up again where the page left off.
"use strict";

const serverAddress = (route) => JSON.parse(byId("_dash-config").textContent).requests_pathname_prefix + route;

const post = (route, body, signal) =>
  fetch(serverAddress(route), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });

const connection = {
  USUAL: 8000, // Milliseconds between checks.
  EAGER: 1000,
  PATIENCE: 8000,
  lost: false,

  /** Resolves to whether the server answers. */
  check() {
    this.checking ??= this.ask().finally(() => (this.checking = null));
    return this.checking;
  },

  async ask() {
    clearTimeout(this.timer);
    const options = { cache: "no-store", signal: AbortSignal.timeout(this.PATIENCE) };
    const alive = await fetch(serverAddress("healthz"), options).then((reply) => reply.ok, () => false);
    const recovered = alive && this.lost;
    this.lost = !alive;
    if (byId("offline")) byId("offline").hidden = alive;
    document.documentElement.toggleAttribute("data-offline", !alive);
    if (recovered) {
      gate.resend();
      analyses.startSoon();
    }
    this.checkLater();
    return alive;
  },

  checkLater() {
    this.timer = setTimeout(() => (document.hidden ? this.checkLater() : this.check()), this.lost ? this.EAGER : this.USUAL);
  },
};

connection.checkLater();
for (const type of ["online", "offline"]) addEventListener(type, () => connection.check());
