// English stands in the code, and is the key to its translation.
import { settings } from "../lib/settings.js";
import { chineseCommentary } from "./zh-commentary.js";
import { chineseWords } from "./zh-words.js";
import { chinese } from "./zh.js";

/**
 * @param {string} template
 * @param {(string | number)[]} values
 */
function substitute(template, values) {
  return template.replace(/\{(\d)\}/g, (_, i) => String(values[i]));
}

/**
 * Translates a text, in which {0} stands for the first value.
 * @param {string} english A literal, so that a test can find it.
 * @param {(string | number)[]} values
 */
export function t(english, ...values) {
  return substitute((settings.language === "zh" && chinese[english]) || english, values);
}

/**
 * Puts a code of the API, such as "idle_timeout", into words.
 * @param {string} code
 */
export function word(code) {
  return settings.language === "zh" && Object.hasOwn(chineseWords, code) ? chineseWords[code] : code.replaceAll("_", " ");
}

const sentences = Object.entries(chineseCommentary).map(([english, translation]) => {
  const pattern = english.replace(/[.*+?^$()[\]|\\]/g, "\\$&").replace(/\{\d\}/g, "(.+?)");
  return { pattern: new RegExp(`^${pattern}(?: \\(([a-z0-9 ]+)\\))?$`), translation };
});

/**
 * Translates a line of the lab's commentary, with any cause in brackets at its end. An unknown one stays English.
 * @param {string} line
 * @returns {string}
 */
export function comment(line) {
  if (settings.language !== "zh") return line;
  for (const { pattern, translation } of sentences) {
    const values = pattern.exec(line)?.slice(1);
    if (values) {
      const cause = values.pop();
      return substitute(translation, values.map(phrase)) + (cause ? `（${phrase(cause)}）` : "");
    }
  }
  return line;
}

/**
 * Translates what a sentence holds: a term, a list of names or another sentence. Quoted text is the user's own.
 * @param {string} text
 * @returns {string}
 */
function phrase(text) {
  if (/^(no|the) /.test(text) && comment(text) !== text) return comment(text);
  const code = text.replace(/[ -]/g, "_");
  if (Object.hasOwn(chineseWords, code)) return chineseWords[code];
  if (!/^[a-z_]+\.\S+(, | and )/.test(text)) return text;
  return text.replace(/ and (\d+) more$/, " 及另外 $1 个").replace(/, | and /g, "、");
}
