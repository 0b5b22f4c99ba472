// What this browser remembers. Storage may be refused, as in an embedded page, and the page works without it.
"use strict";

const memory = {
  kept: new Map(),

  read(key) {
    try {
      return JSON.parse(localStorage.getItem(`ecophase.${key}`)) ?? this.kept.get(key);
    } catch {
      return this.kept.get(key);
    }
  },

  write(key, value) {
    this.kept.set(key, value);
    try {
      localStorage.setItem(`ecophase.${key}`, JSON.stringify(value));
    } catch {
      // It lasts as long as the page, then.
    }
  },
};
