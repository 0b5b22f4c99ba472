import js from "@eslint/js";
import imports from "eslint-plugin-import";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    // Safari 15.4 reads no later syntax.
    languageOptions: { ecmaVersion: 2022, sourceType: "module", globals: globals.browser },
    plugins: { import: imports },
    rules: {
      "import/no-cycle": "error",
      "import/no-unresolved": "error",
      "import/extensions": ["error", "always"],
      eqeqeq: "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-var": "error",
      "prefer-const": "error",
      // A forgotten declaration would silently read these from the window.
      "no-restricted-globals": ["error", "event", "name", "length", "status", "top", "screen", "find", "open", "stop"],
    },
  },
];
