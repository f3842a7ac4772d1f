import js from "@eslint/js";
import globals from "globals";

const folder = "src/IrsController/Http/Dashboard";

// These are older than the check. Every other script is linted.
const unchecked = ["api", "app", "beam", "drawing", "farfield", "grid", "history", "panels"];

export default [
  { ignores: unchecked.map(name => `${folder}/${name}.js`) },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map(property => ({
          property,
          message: "Users and devices choose their own names, so set text, never HTML.",
        })),
      ],
    },
  },
];
