// Runs before the first paint, so that a dark page does not flash white.
(() => {
  const root = document.documentElement;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const fixed = root.dataset.theme;

  function remembered(choice) {
    try {
      if (choice) localStorage.setItem("rfdrift-theme", choice);
      return localStorage.getItem("rfdrift-theme");
    } catch {
      return choice; // Storage may be forbidden.
    }
  }

  function apply(choice) {
    root.dataset.theme = fixed ?? remembered(choice) ?? (prefersDark.matches ? "dark" : "light");
    dispatchEvent(new Event("themechange"));
  }

  root.classList.add("scripted");
  apply();
  prefersDark.addEventListener("change", () => apply());
  addEventListener("DOMContentLoaded", () => {
    const button = document.getElementById("theme");
    button.hidden = false;
    button.addEventListener("click", () => apply(root.dataset.theme === "dark" ? "light" : "dark"));
  });
})();
