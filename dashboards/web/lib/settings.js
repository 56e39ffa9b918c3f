// The reader's language and theme. A browser may refuse to store them.

/** @param {string} name */
function stored(name) {
  try {
    return localStorage.getItem(`trunklab.${name}`);
  } catch {
    return null;
  }
}

export const settings = {
  language: (stored("language") ?? navigator.language).startsWith("zh") ? "zh" : "en",
  theme: stored("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"),
};

export function applySettings() {
  document.documentElement.lang = settings.language === "zh" ? "zh-CN" : "en";
  document.documentElement.dataset.theme = settings.theme;
}

/**
 * @param {keyof typeof settings} name
 * @param {string} value
 */
export function changeSetting(name, value) {
  settings[name] = value;
  applySettings();
  try {
    localStorage.setItem(`trunklab.${name}`, value);
  } catch {
    // The choice then lasts as long as the page.
  }
}
