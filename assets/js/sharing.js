// The share dialog: the link, its QR code, and a frame for a course page.

import { checkConnection } from "./connection.js";
import { find, mark, on, one, sentence } from "./dom.js";
import { settled } from "./hooks.js";
import { post } from "./server.js";
import { state } from "./state.js";

/** The keys that are only about this screen. */
const OWN = /^(present=|embed=|pane=(export|gallery|help|setup)$)/;

/**
 * The page's address without some keys, and with more.
 * @param {RegExp} without
 */
function addressWith(without, more = "") {
  const pairs = state.link.split("&").filter((pair) => !without.test(pair));
  return `${location.origin}${location.pathname}?${pairs.join("&")}${more}`;
}

/**
 * @param {string | undefined} id
 * @returns {HTMLInputElement}
 */
const field = (id) => one(`#${id}`);

async function openDialog() {
  const address = addressWith(OWN);
  const frame = Object.assign(document.createElement("iframe"), { title: document.title, width: "100%", height: "720" });
  field("share-link").value = address;
  // The address goes in as text, so that nothing is loaded.
  const source = addressWith(OWN, "&embed=1").replaceAll("&", "&amp;");
  field("share-embed").value = frame.outerHTML.replace("<iframe", () => `<iframe src="${source}"`);
  one("#only-here").hidden = !/^(localhost|127\.[\d.]+|\[::1\]|0\.0\.0\.0)$/.test(location.hostname);
  one("#qr-code").hidden = one("#qr-too-long").hidden = true;
  /** @type {HTMLDialogElement} */ (one("#share-dialog")).showModal();
  try {
    const { image } = await (await post("qr", { address })).json();
    if (image) mark(one("#qr-code"), "src", image);
    one(image ? "#qr-code" : "#qr-too-long").hidden = false;
  } catch {
    checkConnection();
  }
}

/** @param {HTMLElement} button */
async function copy(button) {
  const box = field(button.dataset.copies);
  box.select();
  // A classroom's server has no HTTPS, and there the clipboard's API is missing.
  const copied = await (navigator.clipboard?.writeText(box.value).then(() => true, () => false) ?? document.execCommand("copy"));
  if (!copied) return;
  const label = (button.dataset.label ??= button.textContent);
  button.textContent = sentence("copied");
  setTimeout(() => (button.textContent = label), 1500);
}

on("click", "#share", openDialog);
on("click", "[data-copies]", copy);
on("click", "[data-closes]", (button) => button.closest("dialog")?.close());
settled.add(() => mark(find("#full-page"), "href", addressWith(/^embed=/)));
