// Marks whatever is too wide for the window, and brings this page into view in the sidebar.
"use strict";
{
  function markWhatScrolls() {
    for (const hint of document.querySelectorAll(".scroll-hint")) hint.remove();
    for (const box of document.querySelectorAll("main :is(.wide, pre, p, math)")) {
      const scrolls = getComputedStyle(box).overflowX === "auto" && box.scrollWidth > box.clientWidth + 1;
      if (!scrolls) continue;
      box.tabIndex = 0;
      const hint = Object.assign(document.createElement("small"), { className: "scroll-hint" });
      hint.textContent = "Scroll sideways for the rest →";
      box.after(hint);
    }
  }
  const sidebar = document.querySelector("nav");
  sidebar.scrollTop = sidebar.querySelector("[aria-current]").offsetTop - sidebar.clientHeight / 4;
  addEventListener("load", markWhatScrolls);
  addEventListener("resize", markWhatScrolls);
}
