import js from "@eslint/js";

const parsesHTML = ["innerHTML", "outerHTML", "insertAdjacentHTML", "srcdoc", "setHTMLUnsafe"];

export default [js.configs.recommended, {
  rules: {
    "no-undef": "off", // tsc knows the browser's names
    curly: "error",
    eqeqeq: "error",
    "no-eval": "error",
    "no-implied-eval": "error",
    "no-shadow": "error",
    "prefer-const": "error",
    "no-restricted-properties": ["error", ...parsesHTML.map((property) => ({ property, message: "Callers' text must stay text: use dom.js." }))],
  },
}];
