// The share dialog: the link, its QR code, and a frame for a course page.
"use strict";

const sharing = {
  /** The page's address without the keys that are only about this screen, and with more. */
  address(without, more = "") {
    const pairs = gate.link.split("&").filter((pair) => !without.test(pair));
    return `${location.origin}${location.pathname}?${pairs.join("&")}${more}`;
  },

  async open() {
    const own = /^(present=|embed=|pane=(export|gallery|help)$)/;
    const address = this.address(own);
    const frame = document.createElement("iframe");
    Object.assign(frame, { title: document.title, width: "100%", height: 720 });
    byId("share-link").value = address;
    // The address goes in as text, so that nothing is loaded.
    byId("share-embed").value = frame.outerHTML.replace("<iframe", () => `<iframe src="${this.address(own, "&embed=1").replaceAll("&", "&amp;")}"`);
    byId("only-here").hidden = !/^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$/.test(location.hostname);
    byId("qr-code").hidden = byId("qr-too-long").hidden = true;
    byId("share-dialog").showModal();
    try {
      const { image } = await (await post("qr", { address })).json();
      if (image) byId("qr-code").src = image;
      byId(image ? "qr-code" : "qr-too-long").hidden = false;
    } catch {
      connection.check();
    }
  },

  async copy(button) {
    const box = byId(button.dataset.copies);
    box.select();
    // A classroom's server has no HTTPS, and there the clipboard's API is missing.
    const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"));
    if (!copied) return;
    button.label ??= button.textContent;
    button.textContent = sentence("copied");
    setTimeout(() => (button.textContent = button.label), 1500);
  },
};

document.addEventListener("click", ({ target }) => {
  if (target.closest("#share")) sharing.open();
  if (target.matches("[data-copies]")) sharing.copy(target);
  if (target.closest("[data-closes]")) target.closest("dialog").close();
});
document.addEventListener("ecophase:settled", () => {
  if (byId("full-page")) byId("full-page").href = sharing.address(/^embed=/);
});
